"""Defines one side of a channel, such as `(position[i] = p) <-> (item[p] = i)`, from the other.

If each Boolean b[v] = (y == v) has a second definition, then y becomes the sum of v * b[v], and the b[v] add up to 1.
`columns` later turns those sums into an `AllDifferent` on the side that stays free.
"""

from __future__ import annotations

from collections import defaultdict

from mzn_qubo.presolve.core.dependencies import Dependencies
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import AllDifferent, Circuit, Compare, Definition, Linear, Sum, Var


def define_by_channels(space: Workspace) -> None:
    dag = orient(space)
    repeated = {r.target for _, r in space.constraints(dag) if type(r) is Definition and space.boolean(r.target)}
    if not repeated:
        return
    sources: defaultdict[Var, dict[int, tuple[Var, ...]]] = defaultdict(dict)  # The inputs of each definition, by slot.
    indicators: defaultdict[Var, dict[int, tuple[int, Var]]] = defaultdict(dict)  # By value, a slot and its target.
    for slot, definition in space.all(Definition):
        if definition.target in repeated:
            function = definition.function
            sources[definition.target][slot] = function.variables
            if type(function) is Compare and function.operator == "==" and len(function.variables) == 1:
                indicators[function.variables[0]][function.constant] = slot, definition.target

    successors, distinct = space.members(Circuit), space.members(AllDifferent)
    dependencies = Dependencies(space.functions(dag))
    for variable in sorted(indicators, key=lambda v: (v in space.program.decisions, v in distinct, -v)):
        domain, found = space.domains[variable], indicators[variable]
        shared = {value: (slot, flag) for value, (slot, flag) in found.items() if len(sources[flag]) > 1}
        if variable in dag or variable in successors or len(shared) < domain.size - 1:
            continue
        inputs = {v for own, flag in shared.values() for slot, vs in sources[flag].items() if slot != own for v in vs}
        if not dependencies.admit(variable, inputs):
            continue
        slots, flags = zip(*shared.values(), strict=True)
        for slot, flag in zip(slots, flags, strict=True):
            space.remove(slot)
            del sources[flag][slot]
        # One value may lack an indicator. It is the one taken when all the others are false.
        base = next((value for value in domain if value not in shared), domain.low)
        origin = space.source(slots[0])
        space.add(Definition(variable, Sum(tuple(value - base for value in shared), flags, base)), origin)
        space.add(Linear((1,) * len(flags), flags, "==" if base in shared else "<=", 1), origin)
