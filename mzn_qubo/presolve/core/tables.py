"""Pure functions of tables and domains. Call them through `Store.cached`."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mzn_qubo import limits
from mzn_qubo.program import Domain, Table

Cells = NDArray[np.int64]
Axes = tuple[Domain, ...]


def domain_of(values: Cells) -> Domain:
    """The distinct values of an array."""
    ordered = np.sort(values, axis=None)
    if not ordered.size:
        return Domain(())
    gaps = np.flatnonzero(ordered[1:] - 1 > ordered[:-1])
    lows = [int(ordered[0]), *ordered[gaps + 1].tolist()]
    highs = [*ordered[gaps].tolist(), int(ordered[-1])]
    return Domain(tuple(zip(lows, highs, strict=True))) if gaps.size else Domain.between(lows[0], highs[0])


def clamped(values: Cells, domain: Domain) -> Cells:
    """`Domain.nearest` of each value."""
    ends = np.array(
        [[max(low, -limits.MAGNITUDE), min(high, limits.MAGNITUDE)] for low, high in domain.intervals], np.int64
    )
    inside: Cells = np.clip(values, ends[0, 0], ends[-1, 1])
    if domain.contiguous:
        return inside
    at = np.searchsorted(ends[:, 0], inside, side="right") - 1
    below, above = ends[at, 1], ends[np.minimum(at + 1, len(ends) - 1), 0]
    return np.where(inside <= below, inside, np.where(inside - below <= above - inside, below, above))


def cells_within(table: Table, axes: Axes) -> Cells:
    """The cells of `table.restricted(axes)`, without interning a table that may be of passing interest."""
    cells = table.cells
    for dimension, (old, new) in enumerate(zip(table.axes, axes, strict=True)):
        if new.size != old.size:
            cells = cells.take(np.searchsorted(old.array(), new.array()), axis=dimension)
    return cells


def image(table: Table, axes: Axes) -> Domain:
    return domain_of(cells_within(table, axes))


def supports(table: Table, axes: Axes, allowed: Domain) -> Axes:
    """On each axis, the values that meet a cell with an allowed content."""
    cells = cells_within(table, axes)
    good = cells == (allowed.low if allowed.fixed else clamped(cells, allowed))
    kept = [good] if len(axes) == 1 else [good.any(axis=1), good.any(axis=0)]
    return tuple(axis if mask.all() else domain_of(axis.array()[mask]) for axis, mask in zip(axes, kept, strict=True))


def split(table: Table, allowed: Domain) -> tuple[Table, Table]:
    """The nearest allowed value to each cell, and the distance to it."""
    nearest = clamped(table.cells, allowed)
    return Table.of(table.axes, nearest), Table.of(table.axes, np.abs(table.cells - nearest))


def reduced(table: Table, repeated: bool) -> tuple[Table, tuple[int, ...]]:
    """Drop an axis that makes no difference, or that has the same variable as the other. Also say which stay."""
    cells = table.cells
    if cells.ndim == 1:
        return table, (0,)
    if repeated:
        return Table.of(table.axes[:1], cells.diagonal()), (0,)
    if (cells == cells[:, :1]).all():
        return Table.of(table.axes[:1], cells[:, 0]), (0,)
    if (cells == cells[:1]).all():
        return Table.of(table.axes[1:], cells[0]), (1,)
    return table, (0, 1)


def upright(table: Table) -> tuple[Table, bool]:
    """The same one of a table and its transpose, whichever is given, and whether they are equal."""
    other = table.transposed()
    chosen = min(table, other, key=lambda one: ([axis.intervals for axis in one.axes], one.cells.tobytes()))
    return chosen, table is other


def affine(table: Table) -> tuple[int, int] | None:
    """The slope and offset of a table of one variable that is a straight line with an integer slope."""
    points, cells = table.axes[0].array().tolist(), table.cells.tolist()
    slope = (cells[1] - cells[0]) // (points[1] - points[0])
    offset = cells[0] - slope * points[0]
    return (slope, offset) if all(slope * x + offset == y for x, y in zip(points, cells, strict=True)) else None


def worse(first: Table, second: Table, axes: Axes) -> Table:
    return Table.of(axes, np.maximum(cells_within(first, axes), cells_within(second, axes)))


def diagonal(table: Table) -> NDArray[np.bool_]:
    """The cells at which the two variables are equal."""
    equal: NDArray[np.bool_] = table.axes[0].array()[:, None] == table.axes[1].array()
    return equal
