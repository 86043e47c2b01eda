"""Widens the domain of each defined variable to all its function's values, unless that would lose a constraint.

If z = x + y can reach 20 and z's domain ends at 15, that *cut* is a constraint, and costs bits. Propagation makes many
cuts that other constraints imply. To find them, all cuts are lifted and propagation is run again. Those that do not
come back by themselves are restored, starting from the last definition.
"""

from __future__ import annotations

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import UNBOUNDED, Compare, Domain, Function, Store, Var

HARMLESS = 1 << 24
"""A domain may always grow to this magnitude. Far past it, growth could make its users overflow."""

SCAN = 30_000
"""Each propagation scans all the relations, so it runs only after every 1 + relations // SCAN restored cuts."""


def relax(space: Workspace) -> None:
    dag = orient(space)
    if space.relaxed != space.changes:
        _relax(space, {target: f for target, f in space.functions(dag).items() if type(f) is not Compare})
        space.relaxed = space.changes


def _relax(space: Workspace, functions: dict[Var, Function]) -> None:
    images = {target: function.image(space) for target, function in functions.items()}
    domains = space.domains
    cut = {
        target for target, values in images.items() if values is not domains[target] and not values <= domains[target]
    }
    if not cut:
        return
    pinned = space.pinned.union(*[relation.confined() for relation in space.relations if relation is not None])
    if cut <= pinned:
        return

    trial = space.trial()
    widened = _widen(space, trial, {target: f for target, f in functions.items() if target not in pinned}, cut)
    for target in widened:
        trial.wake(target)
    limit = 50_000 + min(4 * space.size, 200_000 + space.size)
    trial.narrow_all(limit)
    needed: dict[Var, Domain] = {}
    batch = 1 + len(space.relations) // SCAN
    for target in reversed(widened):
        if target in cut:
            needed[target] = _unexplained(space.domains[target], images[target], trial.domains[target])
            trial.restrict(target, needed[target])
            if trial.work < limit and not len(needed) % batch:
                trial.narrow_all(limit - trial.work)
    for target in widened:
        values = functions[target].image(space) & needed.get(target, UNBOUNDED)
        space.assign(target, values if space.domains[target] <= values else values | space.domains[target])


def _widen(space: Workspace, trial: Store, functions: dict[Var, Function], cut: set[Var]) -> list[Var]:
    widened: dict[Var, None] = {}
    for target, function in functions.items():
        old = space.domains[target]
        if target in cut or not widened.keys().isdisjoint(function.variables):
            values = function.image(trial)
            modest = max(-values.low, values.high) <= max(HARMLESS, -4 * old.low, 4 * old.high)
            if modest and values.bounded and not values <= old:
                trial.assign(target, values if old <= values else values | old)
                widened[target] = None
    return list(widened)


def _unexplained(domain: Domain, values: Domain, implied: Domain) -> Domain:
    """The part of a cut that must stay: its lower end, its upper end and its holes are judged apart."""
    low = domain.low if max(values.low, implied.low) < domain.low else UNBOUNDED.low
    high = domain.high if min(values.high, implied.high) > domain.high else UNBOUNDED.high
    kept = Domain.between(low, high)
    if domain.contiguous:
        return kept
    return kept - ((values & implied).within(domain.low, domain.high) - domain)
