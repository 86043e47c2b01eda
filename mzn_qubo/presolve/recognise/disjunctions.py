"""Recovers either-or constraints as `AnyOf`: from clauses over reified inequalities, and from big-M pairs."""

from __future__ import annotations

from mzn_qubo.presolve.core import linear
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.define.guards import comparisons
from mzn_qubo.presolve.tabulate.chains import SMALL
from mzn_qubo.program import AnyOf, Compare, Definition, Linear, Var

EXACTLY_ONE: dict[tuple[tuple[int, ...], int], list[tuple[bool, bool]]] = {
    ((1, 1), 1): [(True, True), (False, False)],
    ((1, -1), 0): [(True, False), (False, True)],
}
"""By an equation's coefficients and constant, the pairs of truth values of which it makes exactly one hold."""


def join_big_m_pairs(space: Workspace) -> None:
    """`s + 3 <= t + M * b` and `t + 4 <= s + M * (1 - b)`, with b used nowhere else, say that one of two holds."""
    rows: dict[Var, list[tuple[int, Linear]]] = {}
    inequalities = [(slot, row) for slot, row in space.all(Linear) if row.operator == "<="]
    if len(inequalities) < 2:
        return
    twice = {variable for variable, count in space.mentions().items() if count == 2 and space.boolean(variable)}
    for slot, row in inequalities if twice else ():
        for variable in twice.intersection(row.variables):
            rows.setdefault(variable, []).append((slot, row))
    for switch, pair in rows.items():
        if len(pair) < 2 or any(space.relations[slot] is not row or len(row.variables) > 16 for slot, row in pair):
            continue
        (off_slot, off), (on_slot, on) = sorted(pair, key=lambda held: held[1].weights()[switch])
        if not off.weights()[switch] < 0 < on.weights()[switch]:
            continue
        when_on, when_off = on.given(switch, 1), off.given(switch, 0)
        if any(len(one.variables) > 1 and all(map(space.boolean, one.variables)) for one in (when_on, when_off)):
            continue
        if space.keep_all and not linear.exclusive(when_on.canonical(space), when_off.canonical(space)):
            continue
        space.replace(on_slot, on.given(switch, 0))
        space.replace(off_slot, off.given(switch, 1))
        space.add(AnyOf((when_on, when_off)), space.origins[on_slot])
        space.substitute(Definition(switch, Compare.of(when_on)))


def join_clauses(space: Workspace) -> None:
    """A reified inequality that only one clause uses becomes an alternative, and its Boolean is left unused."""
    reified = {target: f for target, f in comparisons(space).items() if f.operator == "<=" and _wide(space, f)}
    if not reified:
        return
    mentions = space.mentions()
    private = {target: function for target, function in reified.items() if mentions[target] == 2}
    for slot, row in space.all(Linear):
        if private.keys().isdisjoint(row.variables):
            continue
        members = linear.literals(space, row) or _either(row, private)
        if members:
            alternatives = (
                private[v].enforced(truth) if v in private else Linear.clause([(v, truth)]) for v, truth in members
            )
            space.replace(slot, AnyOf(tuple(alternatives)))


def _wide(space: Workspace, comparison: Compare) -> bool:
    """Conditions on Booleans, or on one small variable, are cheaper as they are."""
    if len(comparison.variables) == 1:
        return space.domains[comparison.variables[0]].size > SMALL
    return not all(map(space.boolean, comparison.variables))


def _either(row: Linear, reified: dict[Var, Compare]) -> list[tuple[Var, bool]] | None:
    """`a xor b` is the clause `a or b`, if a and b cannot both hold."""
    if row.operator != "==" or len(row.variables) != 2 or not all(variable in reified for variable in row.variables):
        return None
    for truths in EXACTLY_ONE.get((row.coefficients, row.constant), []):
        members = list(zip(row.variables, truths, strict=True))
        if linear.exclusive(*(reified[variable].enforced(truth) for variable, truth in members)):
            return members
    return None
