"""Tries each value of a small free variable, and propagates. A value that fails is removed.

So is any value of another free variable that every try rules out. Defined variables are not narrowed: that would only
add a redundant constraint.
"""

from __future__ import annotations

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Domain, Infeasible, Linear, Origin, Var
from mzn_qubo.program.store import OutOfRangeError, Store

VALUES = 4
"""The largest domain that is probed."""

WORK = 60_000
"""The budget of the whole pass. One probe may use a tenth."""

PATIENCE = 24
"""The pass stops once so many variables in a row have removed no value."""


def probe(space: Workspace) -> None:
    dag = orient(space)
    small = [v for v, d in enumerate(space.domains) if 1 < d.size <= VALUES and v not in dag and space.uses[v]]
    small = sorted((v for v in small if v not in space.substituted), key=lambda v: -len(space.uses[v]))
    if not small:
        return
    trial = space.trial()
    twins: list[Linear] = []
    idle = 0
    for variable in small:
        if trial.work > WORK or idle > PATIENCE:
            break
        outcomes = {
            value: found for value in trial.domains[variable] if (found := _try(trial, variable, value)) is not None
        }
        if not outcomes:
            raise Infeasible
        trial.restrict(variable, Domain.of(outcomes))
        for other in sorted(set.intersection(*map(set, outcomes.values())) - {variable}):
            if other not in dag:
                domains = [found[other] for found in outcomes.values()]
                trial.restrict(other, Domain.union(domains))
                if len(domains) == 2 and all(d.fixed for d in domains) and domains[0] != domains[1]:
                    twins += _line(variable, list(outcomes), other, [domain.low for domain in domains])
        idle = 0 if trial.trail else idle + 1
        trial.narrow_all(WORK // 10)
        trial.trail.clear()
        trial.undo()
    for variable, domain in enumerate(trial.domains):
        if domain is not space.domains[variable] and variable not in dag:
            space.restrict(variable, domain)
    for equality in twins:
        space.add(equality, Origin("probing"))


def _try(trial: Store, variable: Var, value: int) -> dict[Var, Domain] | None:
    """The domains that a value narrows, or None if it is refuted."""
    try:
        trial.bound(variable, value, value)
        trial.narrow_all(WORK // 10)
        return {changed: trial.domains[changed] for changed, _ in trial.trail}
    except Infeasible:
        return None
    except OutOfRangeError:
        return {}
    finally:
        trial.undo()


def _line(x: Var, xs: list[int], y: Var, ys: list[int]) -> list[Linear]:
    """The equation through two points, if it makes one variable the other or its mirror image."""
    run, rise = xs[1] - xs[0], ys[1] - ys[0]
    return [Linear((rise, -run), (x, y), "==", rise * xs[0] - run * ys[0])] if abs(run) == abs(rise) == 1 else []
