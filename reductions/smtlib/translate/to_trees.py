"""A check over datatypes as a formula over trees.

A ground selector, application or `ite` becomes a free variable with a definition. Under a quantifier, the definition
goes into the atom that uses it, and a function, or a selector on the wrong constructor, makes the atom neither true nor
false. So each formula has two translations (a dual-rail encoding of Kleene's logic): that it is surely true, and that
it is surely false. If there is no function and testers guard every selector, one of the two always holds.
"""

from collections import defaultdict
from itertools import combinations

from reductions.errors import Refusal
from reductions.smtlib.model import BOOL, QUANTIFIERS, Check, Sort, Term, free_variables
from reductions.smtlib.translate.selector_guards import unguarded
from reductions.smtlib.translate.signature import key
from reductions.trees.language import formulas as trees
from reductions.trees.language.formulas import Formula, all_of, any_of, equal, exists, iff, symbol, variable

MAX_CONGRUENCES = 200_000
_TRUE, _FALSE = (symbol(name, sort="Bool") for name in ("true", "false"))

Definition = tuple[tuple[trees.Term, ...], Formula]
"""Variables, and a formula that gives them one value at most."""


class Translation:
    def __init__(self, check: Check) -> None:
        self._check, self._terms = check, check.terms
        self._free = free_variables(check.terms)
        self._partial: list[bool] = []
        """For each term, whether it holds a selector or function on a quantified variable, and so may have no value."""
        self._sure: dict[tuple[int, bool], Formula] = {}
        self._local: dict[int, Definition] = {}
        self._global: list[Formula] = []
        self._fields: dict[tuple[int, str], tuple[trees.Term, ...]] = {}
        self.trees: dict[int, trees.Term] = {}
        for place, term in enumerate(check.terms):
            quantified = term.operator in ("select", "apply") and bool(self._free[place])
            self._partial.append(quantified or any(self._partial[operand] for operand in term.operands))
            if term.sort == BOOL and term.operator not in ("constant", "variable", "select", "apply"):
                self._formula(place, term)
            else:
                self.trees[place] = self._tree(place, term)
                if term.sort == BOOL:
                    self._atom(place, equal(self.trees[place], _TRUE), [place])
        risky = sorted(unguarded(check) | {place for place, term in enumerate(check.terms) if term.operator == "apply"})
        self.uninterpreted = [place for place in risky if not self._is_local(place)]
        """The ground applications of functions, and of selectors whose value on a wrong constructor matters."""
        self.loose = [place for place in risky if self._is_local(place)]
        """Such applications under quantifiers."""
        self._congruences()

    def formula(self, *, generous: bool = False) -> Formula:
        """True only where the assertions surely are; or, if `generous`, wherever they may be."""
        roots = (~self._sure[one, False] if generous else self._sure[one, True] for one in self._check.assertions)
        return all_of([*roots, *self._global])

    def _is_local(self, place: int) -> bool:
        return bool(self._free[place]) or self._partial[place]

    def _formula(self, place: int, term: Term) -> None:
        operator, _, operands, name = term
        if operator == "test":
            self._atom(place, self._has(operands[0], name), list(operands))
            return
        if operator == "=" and self._terms[operands[0]].sort != BOOL:
            self._atom(place, equal(*(self.trees[operand] for operand in operands)), list(operands))
            return
        for truth in (True, False):
            if truth or self._partial[place]:
                self._sure[place, truth] = self._connective(place, term, truth)
            else:
                self._sure[place, truth] = ~self._sure[place, True]

    def _connective(self, place: int, term: Term, truth: bool) -> Formula:
        operator, _, operands, _ = term
        sure = self._sure
        if operator == "not":
            return sure[operands[0], not truth]
        if operator in ("and", "or"):
            return (all_of if (operator == "and") == truth else any_of)(sure[one, truth] for one in operands)
        if operator in QUANTIFIERS:
            bound = [self.trees[one] for one in operands[:-1]]
            return (exists if (operator == "exists") == truth else trees.forall)(bound, sure[operands[-1], truth])
        if operator == "=" and not self._partial[place]:
            return iff(*(sure[one, True] for one in operands))
        return self._branch(operands[0], sure[operands[1], truth], sure[operands[-1], truth == (operator == "ite")])

    def _branch(self, condition: int, then: Formula, otherwise: Formula) -> Formula:
        return (self._sure[condition, True] & then) | (self._sure[condition, False] & otherwise)

    def _atom(self, place: int, atom: Formula, operands: list[int]) -> None:
        self._sure[place, True] = self._defined(operands, atom)
        self._sure[place, False] = self._defined(operands, ~atom) if self._partial[place] else ~self._sure[place, True]

    def _defined(self, roots: list[int], body: Formula) -> Formula:
        """The body, with the definitions that its terms need under a quantifier."""
        if not self._local:
            return body

        def needed(place: int) -> list[int]:
            """The place -1 stands above the roots."""
            below = roots if place < 0 else self._terms[place].operands
            through = place < 0 or self._terms[place].operator in ("construct", "select")
            return [one for one in below if through and self._is_local(one)]

        definitions = list(dict.fromkeys(self._local[one] for one in trees.bottom_up(-1, needed) if one in self._local))
        bound = dict.fromkeys(one for variables, _ in definitions for one in variables)
        return exists(bound, all_of([*(formula for _, formula in definitions), body]))

    def _tree(self, place: int, term: Term) -> trees.Term:
        operator, sort, operands, name = term
        if operator == "numeral":
            return symbol(f"={name}", sort=key(sort))
        if operator == "construct":
            return symbol(name, *map(self._field, operands), sort=key(sort))
        if operator == "select":
            return self._selected(place, operands[0], name)
        own = variable(f"v{place}", key(sort))
        if operator == "apply" and self._is_local(place):
            self._local[place] = (own,), trees.FALSE
        elif operator == "apply":
            # Each of these needs a value in the witness, for the function's table.
            self._global += (equal(tree, tree) for tree in (own, *map(self._field, operands)))
        elif operator == "ite":
            then, otherwise = (self._defined([one], equal(own, self.trees[one])) for one in operands[1:])
            self._define(place, own, self._branch(operands[0], then, otherwise))
        return own

    def _field(self, place: int) -> trees.Term:
        """An operand as a tree, even if it is a formula."""
        if place not in self.trees:
            term = self._terms[place]
            if term.operator in ("and", "or") and not term.operands:
                return self.trees.setdefault(place, _TRUE if term.operator == "and" else _FALSE)
            self.trees[place] = own = variable(f"v{place}", "Bool")
            self._define(place, own, self._branch(place, equal(own, _TRUE), equal(own, _FALSE)))
        return self.trees[place]

    def _define(self, place: int, own: trees.Term, choice: Formula) -> None:
        if self._is_local(place):
            self._local[place] = (own,), choice
        else:
            self._global.append(choice)

    def _selected(self, place: int, subject: int, selector: str) -> trees.Term:
        constructor, index = self._check.owners[self._terms[subject].sort, selector]
        tree, local = self.trees[subject], self._is_local(place)
        if not local and not tree.is_variable and tree.name == constructor:
            return tree.arguments[index]
        fresh = (subject, constructor) not in self._fields
        if fresh:
            self._fields[subject, constructor] = self._variables(f"f{len(self._fields)}", subject, constructor)
        fields = self._fields[subject, constructor]
        shape = equal(tree, symbol(constructor, *fields, sort=tree.sort))
        if local:
            self._local[place] = fields, shape
        elif fresh:
            self._global.append(shape | ~self._has(subject, constructor))
        return fields[index]

    def _has(self, subject: int, constructor: str) -> Formula:
        tree = self.trees[subject]
        if not tree.is_variable:
            return trees.TRUE if tree.name == constructor else trees.FALSE
        fields = self._variables(f"t{subject}", subject, constructor)
        return exists(fields, equal(tree, symbol(constructor, *fields, sort=tree.sort)))

    def _variables(self, prefix: str, subject: int, constructor: str) -> tuple[trees.Term, ...]:
        sorts = self._check.datatypes[self._terms[subject].sort][constructor].values()
        return tuple(variable(f"{prefix}_{index}", key(sort)) for index, sort in enumerate(sorts))

    def _congruences(self) -> None:
        """Ackermann's reduction: a function gives equal values on equal arguments, and so does a selector."""
        alike: dict[tuple[str, str, Sort], list[int]] = defaultdict(list)
        for place in self.uninterpreted:
            operator, _, operands, name = self._terms[place]
            sort, tree = self._terms[operands[0]].sort, self.trees[operands[0]]
            if operator == "apply" or tree.is_variable or tree.name != self._check.owners[sort, name][0]:
                alike[operator, name, sort].append(place)
        if sum(len(own) ** 2 // 2 for own in alike.values()) > MAX_CONGRUENCES:
            raise Refusal(f"more than {MAX_CONGRUENCES:,} pairs of applications of one function or unguarded selector")
        for own in alike.values():
            for one, other in combinations(own, 2):
                lefts, rights = (map(self.trees.__getitem__, self._terms[place].operands) for place in (one, other))
                pairs = list(zip(lefts, rights, strict=True))
                if all(left.is_variable or right.is_variable or left.name == right.name for left, right in pairs):
                    differ = [~equal(*pair) for pair in pairs]
                    self._global.append(any_of([*differ, equal(self.trees[one], self.trees[other])]))
