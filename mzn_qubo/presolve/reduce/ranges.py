"""Gives a range to the integers for which none can be derived. That is an approximation, and the user is told."""

from __future__ import annotations

from mzn_qubo import limits
from mzn_qubo.monitor import Monitor
from mzn_qubo.presolve.core import magnitude
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.reduce.propagation import propagate
from mzn_qubo.program import INFINITY, AnyOf, Compare, Definition, Domain, Linear, Sum, Var


def unbounded(space: Workspace) -> list[Var]:
    return [v for v, domain in enumerate(space.domains) if not domain.bounded and v not in space.substituted]


def guess_ranges(space: Workspace, default: int, monitor: Monitor) -> None:
    dag = orient(space)
    free = [variable for variable in unbounded(space) if variable not in dag]
    if not free:
        return
    reach = max(default, min(2 * _largest_constant(space), limits.MAGNITUDE))
    while reach > 1 and _overflows(space, free, reach):
        reach = reach // 10 or 1
    names = [f"`{space.program.name(v)}`" for v in sorted(free, key=lambda v: space.program.names[v] is None)[:3]]
    subject = ", ".join(names) + (f" and {len(free) - 3} more" if len(free) > 3 else "")
    text = f"no bounds could be derived for {subject}, so only values within -{reach}..{reach} are searched"
    space.program.approximations += (text,)
    monitor.warn(f"{text}, and nothing can be proved. Declare bounds, or set --int-range.")
    for variable in free:
        space.restrict(variable, _box(space.domains[variable], reach))
    propagate(space)


def _box(domain: Domain, reach: int) -> Domain:
    """Within the reach of zero, or of the one bound that there is if that lies further out."""
    centre = domain.nearest(0) if abs(domain.nearest(0)) >= reach else 0
    low = domain.low if domain.low > -INFINITY else centre - reach
    return domain.within(low, domain.high if domain.high < INFINITY else centre + reach)


def _largest_constant(space: Workspace) -> int:
    found = [abs(end) for domain in set(space.domains) for end in (domain.low, domain.high) if abs(end) < INFINITY]
    for relation in space.relations:
        part = relation.function if isinstance(relation, Definition) else relation
        for form in part.alternatives if isinstance(part, AnyOf) else [part]:
            if isinstance(form, Linear | Compare | Sum):
                found.append(abs(form.offset if isinstance(form, Sum) else form.constant))
                found += map(abs, form.coefficients)
    return max(found, default=0)


def _overflows(space: Workspace, free: list[Var], reach: int) -> bool:
    trial = space.trial()
    for variable in free:
        trial.assign(variable, _box(space.domains[variable], reach))
    for target, slot in orient(space).items():
        trial.assign(target, space.function(slot).image(trial) & trial.domains[target] or trial.domains[target])
    size = magnitude.sizes(trial)
    parts = (part for part in (*space.relations, space.objective) if part is not None)
    # The margin is for inlining, which can make a sum's terms larger than the sum.
    return any(part.magnitude(size) > limits.MAGNITUDE >> 4 for part in parts)
