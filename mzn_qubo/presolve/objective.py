"""What can be proved of a presolved program's objective."""

from __future__ import annotations

from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Infeasible, Linear, Maximum, Minimum, Origin, Program, Sum

SHAVING = 100_000
"""The budget of work for raising the lower bound."""


def at_most(objective: Sum, limit: int) -> Linear:
    return Linear(objective.coefficients, objective.variables, "<=", limit - objective.offset)


def splits(program: Program) -> bool:
    """Whether the objective is max(a, b, ...), so that a bound on it splits into a <= bound, b <= bound, ..."""
    if program.objective is None or len(program.objective.variables) != 1:
        return False
    ((coefficient, variable),) = program.objective.terms()
    worst = Maximum if coefficient > 0 else Minimum
    return any(d.target == variable and isinstance(d.function, worst) for d in program.definitions())


def objective_bounds(program: Program) -> tuple[int, int]:
    """Bounds on every solution's objective. Bisection raises the lower past each value that propagation refutes."""
    objective = program.objective
    if objective is None:
        return 0, 0
    space = Workspace(program, keep_all=True)
    low, high = (int(end) + objective.offset for end in space.span(objective.coefficients, objective.variables))
    slot = space.add(at_most(objective, high), Origin())
    if _refuted(space, slot, at_most(objective, high)):
        return high, high  # There is no solution, so any bounds are true.
    space.trail.clear()
    least, most = space.span(objective.coefficients, objective.variables)
    low, high = int(least) + objective.offset, int(most) + objective.offset
    unrefuted, guess = high, low  # The lower bound is tried first: usually it holds, and that ends the search.
    while low < unrefuted and space.work < SHAVING:
        if _refuted(space, slot, at_most(objective, guess)):
            low = guess + 1
        else:
            unrefuted = guess
        space.undo()
        guess = (low + unrefuted) // 2
    return low, high


def _refuted(space: Workspace, slot: int, bound: Linear) -> bool:
    space.relations[slot] = bound
    try:
        space.narrow(bound)
        space.narrow_all(SHAVING // 2)
    except Infeasible:
        return True
    return False
