"""A float that nothing defines: a list of values, or else a grid between its bounds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from mzn_qubo import limits
from mzn_qubo.flatzinc.model import FloatSet, Variable
from mzn_qubo.lowering.core.builder import Builder, Real, TooFine, Unsupported
from mzn_qubo.lowering.floats import reals
from mzn_qubo.lowering.floats.rows import Interval
from mzn_qubo.program import Domain

USUAL_STEP = Fraction(1, 1000)
FEWEST_STEPS = 100

HALF_A_STEP = 0.499
"""The error of a point on a loose grid. It is just short, so that x - y <= c is no looser than on any other."""


def listed_values(variable: Variable) -> list[Fraction] | None:
    """The values of a float that needs no grid."""
    if not isinstance(variable.domain, FloatSet):
        return None
    intervals = variable.domain.intervals
    if not all(math.isfinite(low) and math.isfinite(high) for low, high in intervals):
        return None
    points = [reals.rational(low) for low, _ in intervals]
    if points != [reals.rational(high) for _, high in intervals]:
        return None
    return points if max(map(abs, points), default=0) <= reals.EXACT_REACH * reals.common_unit(points) else None


def from_list(builder: Builder, variable: Variable, points: Sequence[Fraction]) -> Real:
    if len(points) == 1:
        return reals.fixed(builder, points[0])
    unit = reals.common_unit(points)
    return Real(builder.program.variable(Domain.of(int(point / unit) for point in points), variable.label), unit)


def choose_steps(builder: Builder, bounds: dict[Variable, Interval]) -> None:
    """Give each float with finite bounds its step, and say which they are."""
    for variable, (low, high) in bounds.items():
        if math.isfinite(low) and math.isfinite(high):
            builder.steps[variable.index] = _step(builder, variable, low, high)
    if builder.steps:
        finest, coarsest = (f"{float(pick(builder.steps.values())):g}" for pick in (min, max))
        sizes = finest if finest == coarsest else f"{finest} to {coarsest}"
        builder.approximate(f"free floats are searched in steps of {sizes} (--float-precision)")


def _step(builder: Builder, variable: Variable, low: float, high: float) -> Fraction:
    precision = builder.options.float_precision
    step = USUAL_STEP if precision is None else reals.rational(precision)
    # Derived bounds may pinch a float to one point, which says nothing of its scale.
    declared = variable.domain.intervals if isinstance(variable.domain, FloatSet) else ((-math.inf, math.inf),)
    width = declared[-1][1] - declared[0][0]
    if math.isinf(width):
        width = max(abs(low), abs(high))
    while 0 < width < step * (FEWEST_STEPS if precision is None else 1) and step > 1e-12 * max(
        abs(low), abs(high), 1e-18
    ):
        step /= 10
    step /= builder.grid.refinement
    while precision is None and (high - low > step * builder.grid.points or max(-low, high) > step * 10**15):
        step *= 10
    return step


def on_grid(builder: Builder, variable: Variable, low: float, high: float) -> Real:
    """The grid reaches to the next point beyond each bound. The variable's domain and the rows then cut it."""
    if variable.index not in builder.steps:
        raise Unsupported(
            "is a float with no bounds, and the constraints give it none.\nGive it bounds, as in `var 0.0..100.0`."
        )
    step = builder.steps[variable.index]
    first, last = math.floor(reals.rational(low) / step), math.ceil(reals.rational(high) / step)
    if max(-first, last) > limits.EXACT_FLOAT:
        raise TooFine(
            f"reaches more than 2^53 steps of {float(step):g}.\n"
            "Give it tighter bounds, or use a coarser --float-precision."
        )
    x = builder.program.variable(Domain.between(first, last), variable.label)
    return Real(x, step, HALF_A_STEP * float(step) if builder.grid.loose else 0.0)
