"""The lists of passes that solvers and formats share."""

from backends.passes.differences import differences_to_linear
from backends.passes.domains import domains_to_clauses
from backends.passes.enforcers import enforcers_to_slack
from backends.passes.integers import integers_to_booleans
from backends.passes.linear import linear_to_clauses
from backends.passes.orders import orders_to_clauses

_TO_BOOLEANS = (domains_to_clauses, orders_to_clauses, differences_to_linear, integers_to_booleans)

TO_CLAUSES = (*_TO_BOOLEANS, linear_to_clauses)
TO_PSEUDO_BOOLEAN = (*_TO_BOOLEANS, enforcers_to_slack)
TO_INTEGER_PROGRAM = (domains_to_clauses, differences_to_linear, enforcers_to_slack)
