"""What a set variable may hold when its declaration does not say, as for the result of a `symdiff`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mzn_qubo.flatzinc.model import Expression, Model, Variable
from mzn_qubo.lowering.core.arguments import domain_of
from mzn_qubo.lowering.predicates import elements
from mzn_qubo.program import Domain

COVERS: dict[str, list[tuple[int, tuple[int, ...]]]] = {
    "set_union": [(2, (0, 1)), (0, (2,)), (1, (2,))],
    "set_symdiff": [(2, (0, 1)), (0, (1, 2)), (1, (0, 2))],
    "set_intersect": [(2, (0,)), (2, (1,))],
    "set_diff": [(2, (0,)), (0, (1, 2))],
    "set_eq": [(0, (1,)), (1, (0,))],
    "set_subset": [(0, (1,))],
    "set_superset": [(1, (0,))],
    **{name: [(2, (1,))] for name in elements.names("set").split()},
}
"""For each predicate, an argument and the arguments whose union contains it."""


def _covers(model: Model) -> Iterator[tuple[Expression, Sequence[Expression]]]:
    for variable in model.variables:
        if variable.kind == "set" and variable.value is not None:
            yield variable, [variable.value]
    for name, arguments, _, _ in model.constraints:
        for place, others in COVERS.get(name, ()):
            first = arguments[others[0]]
            yield arguments[place], first if isinstance(first, list) else [arguments[other] for other in others]


def universes(model: Model) -> dict[Variable, Domain]:
    """Of each set variable for which one is declared or follows."""
    sets = [variable for variable in model.variables if variable.kind == "set"]
    known = {x: domain_of(x.domain) for x in sets if isinstance(x.domain, range | frozenset)}

    def of(item: Expression) -> Domain | None:
        if isinstance(item, range | frozenset):
            return domain_of(item)
        return known.get(item) if isinstance(item, Variable) else None

    while len(known) < len(sets):
        found = len(known)
        for target, others in _covers(model):
            if isinstance(target, Variable) and target.kind == "set" and target not in known:
                parts = [part for part in map(of, others) if part is not None]
                if len(parts) == len(others):
                    known[target] = Domain.union(parts)
        if len(known) == found:
            break
    return known
