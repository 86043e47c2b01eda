"""The grids on which a model's free floats are searched, and the finest of them that a float64 matrix can hold."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Problem, Program
from mzn_qubo.qubo import encode

if TYPE_CHECKING:
    from mzn_qubo.lowering import FlatZincProblem
    from mzn_qubo.lowering.core.grid import Grid

REFINEMENT = 100


def gridded(problem: Problem) -> FlatZincProblem | None:
    """The problem itself, if it has floats on a grid."""
    return problem if getattr(problem, "steps", None) else None  # type: ignore[return-value]


def in_turn(grid: Grid) -> list[Grid]:
    """A loose grid comes first, as it has a point near every solution. Some of its points are near none, and those can
    hold a sampler. Then come the points that are solutions as they stand, and last a finer loose grid.
    """
    return [grid._replace(loose=True), grid._replace(loose=False), grid._replace(loose=True, refinement=REFINEMENT)]


def regridded(problem: FlatZincProblem, grid: Grid, options: Options, monitor: Monitor) -> FlatZincProblem:
    from mzn_qubo.lowering.translation import lower_on

    with monitor.phase("lower"):
        return problem if grid == problem.grid else lower_on(grid, problem.model, options)


def fitted(
    problem: FlatZincProblem, prepare: Callable[[Problem], Program], options: Options, monitor: Monitor
) -> tuple[FlatZincProblem, Program]:
    """Coarsen the grid until the matrix is exact. If it never is, the grid is not the cause, and stays."""
    first = program = prepare(problem)
    candidate = problem
    while options.float_precision is None and not _is_exact(program, options):
        steps = candidate.steps
        while candidate.steps == steps:
            if (grid := candidate.grid.coarser()) is None:
                return problem, first
            candidate = regridded(candidate, grid, options, monitor)
        program = prepare(candidate)
    return candidate, program


def _is_exact(program: Program, options: Options) -> bool:
    try:
        return encode(program, options).expand().exact
    except Stopped:
        raise
    except QuboError:
        return False
