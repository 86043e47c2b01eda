"""Widens each defined variable to the values of its function, wherever the rest of the program implies the cut.

A cut is a constraint, and costs a register or slack. Propagation makes many that only restate others. To find them,
all cuts are lifted and propagated afresh; those that do not come back are restored, users before inputs.
"""

from __future__ import annotations

from mzn_qubo.presolve.images import image
from mzn_qubo.presolve.narrowing import narrow_all
from mzn_qubo.presolve.orientation import orient
from mzn_qubo.presolve.store import Store
from mzn_qubo.presolve.workspace import Dag, Workspace, guarded
from mzn_qubo.program import UNBOUNDED, Compare, Definition, Domain, Var

HARMLESS = 1 << 24
"""A domain may always grow to this magnitude. Far past it, growth could make its users overflow."""


def relax(space: Workspace) -> None:
    dag = {target: slot for target, slot in orient(space).items() if type(space.function(slot)) is not Compare}
    images = {target: image(space, space.function(slot)) for target, slot in dag.items()}
    cut = {target for target, values in images.items() if not values <= space.domains[target]}
    if not cut:
        return
    parts = (r.function if isinstance(r, Definition) else r for r in space.relations if r is not None)
    pinned = space.pinned.union(*map(guarded, parts))
    if cut <= pinned:
        return

    trial = space.trial()
    widened = _widen(space, trial, {target: slot for target, slot in dag.items() if target not in pinned}, cut)
    for target in widened:
        trial.wake(target)
    limit = 100_000 + 10 * space.size
    narrow_all(trial, limit)
    needed: dict[Var, Domain] = {}
    for target in reversed(widened):
        if target in cut:
            needed[target] = _unexplained(space.domains[target], images[target], trial.domains[target])
            trial.restrict(target, needed[target])
            narrow_all(trial, limit - trial.work)
    for target in widened:
        values = image(space, space.function(dag[target])) & needed.get(target, UNBOUNDED)
        space.assign(target, values if space.domains[target] <= values else values | space.domains[target])


def _widen(space: Workspace, trial: Store, dag: Dag, cut: set[Var]) -> list[Var]:
    widened: dict[Var, None] = {}
    for target, slot in dag.items():
        function, old = space.function(slot), space.domains[target]
        if target in cut or not widened.keys().isdisjoint(function.variables):
            values = image(trial, function)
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
