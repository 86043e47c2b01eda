"""A non-linear function of one or two small floats, as a table."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.flatzinc.decimals import meant
from mzn_qubo.lowering.core.builder import Builder, Real, TooFine
from mzn_qubo.lowering.floats import reals
from mzn_qubo.program import Forbid, Table

CELLS = 1_000_000
EXACT_VALUES = 2_000
"""A table with more distinct values than this is rounded without looking for an exact scale."""


def is_small(builder: Builder, xs: Sequence[Real]) -> bool:
    return math.prod(builder.domains[x.variable].size for x in xs) <= CELLS


def tabulate(builder: Builder, function: Callable[..., Any], xs: Sequence[Real], window: tuple[float, float]) -> Real:
    """Arguments at which the function is undefined, or lies outside the window, are forbidden."""
    if not is_small(builder, xs):
        raise TooFine(
            f"is solved as a table, and its arguments take more than {CELLS:,} values.\n"
            "Give them tighter bounds, or use a coarser --float-precision."
        )
    variables, axes = tuple(x.variable for x in xs), [builder.domains[x.variable] for x in xs]
    ticks = [
        axis.array() * float(x.scale.numerator) / float(x.scale.denominator) for axis, x in zip(axes, xs, strict=True)
    ]
    grid = np.meshgrid(*ticks, indexing="ij")
    with np.errstate(all="ignore"):
        values = function(*grid)
        drift = np.nan_to_num(abs(function(*(g + x.error for g, x in zip(grid, xs, strict=True))) - values), posinf=0)
        # The window only keeps the table's scale small. The result's domain makes the exact cut.
        slack = drift + 1e-6 * np.maximum(1, abs(values))
        allowed = np.isfinite(values) & (values + slack >= window[0]) & (values - slack <= window[1])
    if not allowed.any():
        raise builder.failure()
    if not allowed.all():
        builder.require(Forbid(variables, Table.of(axes, ~allowed)))
    cells, unit, error = _integers(builder, np.where(allowed, values, values[allowed][0]))
    # Near a pole, half a step of a loose grid moves the value further than all the rest of the table.
    typical = np.median if builder.grid.loose else np.max
    return Real(builder.lookup(variables, Table.of(axes, cells)), unit, error + float(typical(drift[allowed])))


def _integers(builder: Builder, values: NDArray[np.float64]) -> tuple[NDArray[np.int64], Fraction, float]:
    distinct, places = np.unique(values, return_inverse=True)
    greatest = float(abs(distinct).max())
    if distinct.size <= EXACT_VALUES:
        exact = [simple for value in distinct.tolist() if (simple := meant(value, False)) is not None]
        unit = reals.common_unit(exact)
        if len(exact) == distinct.size and greatest <= reals.EXACT_REACH * unit:
            return np.array([int(value / unit) for value in exact])[places], unit, 0.0
    builder.approximate(reals.ROUNDED)
    unit = reals.power_of_two(max(min(greatest, 1) / reals.PRECISION, greatest / reals.EXACT_REACH, 1e-300))
    return np.rint(values / float(unit)).astype(np.int64), unit, float(unit)
