"""Random formulas over a signature with every kind of sort."""

from reductions.common.seeded import Seeded
from reductions.trees.language.formulas import Formula, equal, exists, quantified, symbol, variable
from reductions.trees.language.query import Query
from reductions.trees.signature import BOOL, Signature, Sort

FINITE = [
    BOOL,
    Sort("Unit", "datatype", {"unit": ()}),
    Sort("Colour", "datatype", {"red": (), "green": (), "blue": ()}),
    Sort("Pair", "datatype", {"pair": ("Bool", "Bool")}),
    Sort("Option", "datatype", {"none": (), "some": ("Bool", "Unit")}),
]
INDUCTIVE = [
    *FINITE,
    Sort("Name", "open"),
    Sort("Nat", "datatype", {"succ": ("Nat",), "zero": ()}),
    Sort("Tagged", "datatype", {"tag": ("Bool", "Name"), "plain": ("Bool",)}),
    Sort("Forest", "datatype", {"nil": (), "cons": ("Rose", "Forest")}),
    Sort("Rose", "datatype", {"node": ("Forest",), "leaf": ("Bool",)}),
]
MIXED = [
    BOOL,
    Sort("Nat", "datatype", {"succ": ("Nat",), "zero": ()}),
    Sort("Conat", "codatatype", {"succ": ("Conat",), "zero": ()}),
    Sort("Loop", "codatatype", {"loop": ("Loop",)}),
    Sort("Maybe", "datatype", {"nothing": (), "just": ("Loop",)}),
    Sort("Bits", "codatatype", {"bit": ("Bool", "Bits")}),
    Sort("Nats", "codatatype", {"next": ("Nat", "Nats")}),
    Sort("List", "datatype", {"nil": (), "cons": ("Conat", "List")}),
]


def sorted_query(seed, sorts, atoms=6, nesting=3):
    seeded, signature = Seeded(seed), Signature(sorts)
    main = seeded.choice(sorts)
    names = [main.name, main.name, *main.fields, seeded.choice(sorts).name]

    def term(sort, scope, depth):
        known = [one for one in scope if one.sort == sort]
        if known and (depth <= 0 or seeded.chance(0.5)):
            return seeded.choice(known)
        constructors = signature.sorts[sort].constructors or {"ann": (), "bob": ()}
        name = seeded.choice(list(constructors)) if depth > 0 else signature.simplest.get(sort, "ann")
        if depth < -3:
            return variable(f"Any{sort}", sort)
        return symbol(name, *(term(field, scope, depth - 1) for field in constructors[name]), sort=sort)

    def atom(scope):
        subject = seeded.choice(scope[-3:])
        constructors = signature.sorts[subject.sort].constructors
        if constructors and seeded.chance(0.3):
            name = seeded.choice(list(constructors))
            fields = [variable(f"F{place}", sort) for place, sort in enumerate(constructors[name])]
            return exists(fields, equal(subject, symbol(name, *fields, sort=subject.sort)))
        return equal(subject, term(subject.sort, scope, 2))

    def formula(size, scope, levels):
        if levels and seeded.chance(0.5):
            bound = variable(f"Y{len(scope)}", seeded.choice(names))
            return quantified(seeded.choice(("exists", "forall")), bound, formula(size, [*scope, bound], levels - 1))
        if size == 1:
            return ~atom(scope) if seeded.chance(0.5) else atom(scope)
        left = seeded.between(1, size - 1)
        parts = formula(left, scope, levels), formula(size - left, scope, levels)
        return Formula(seeded.choice(("&", "&", "&", "|", "->", "<->")), (), parts)

    free = [variable(f"X{place}", seeded.choice(names)) for place in range(2)]
    return Query(formula=formula(atoms, free, nesting), signature=signature)
