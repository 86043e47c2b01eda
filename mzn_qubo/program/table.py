"""Dense integer tables over one or two domains. Equal tables are one object."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import ClassVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.program.domain import Cells, Domain, extremes

Axes = tuple[Domain, ...]


class Table:
    """`cells[i, j]` belongs to the i-th value of `axes[0]` and the j-th of `axes[1]`.

    Build one with `Table.of`, so that identity is equality and work on a table can be cached.
    """

    __slots__ = ("__weakref__", "_restrictions", "axes", "cells", "high", "low")
    _known: ClassVar[WeakValueDictionary[tuple[Axes, bytes], Table]] = WeakValueDictionary()

    def __init__(self, axes: Axes, cells: Cells) -> None:
        self.axes = axes
        self.cells = cells
        self.low, self.high = extremes(cells) if cells.size else (0, 0)
        self._restrictions: dict[Axes, Table] = {}

    @classmethod
    def of(cls, axes: Sequence[Domain], cells: ArrayLike) -> Table:
        shape = tuple(axis.size for axis in axes)
        key = (tuple(axes), np.asarray(cells, dtype=np.int64).reshape(shape).tobytes())
        table = cls._known.get(key)
        if table is None:
            table = cls._known[key] = cls(key[0], np.frombuffer(key[1], np.int64).reshape(shape))
        return table

    @classmethod
    def scattered(cls, axes: Sequence[Domain], points: Iterable[Cells], contents: ArrayLike, default: int) -> Table:
        """`default` everywhere but at some points, which are given as an array of values for each axis."""
        places = tuple(np.searchsorted(axis.array(), column) for axis, column in zip(axes, points, strict=True))
        cells = np.full([axis.size for axis in axes], default, np.int64)
        cells[places] = contents
        return cls.of(axes, cells)

    def at(self, *values: int) -> int:
        return int(self.cells.item(*map(Domain.position, self.axes, values)))

    def restricted(self, axes: Axes) -> Table:
        """The same table over subsets of its axes."""
        if axes == self.axes:
            return self
        if axes not in self._restrictions:
            self._restrictions[axes] = Table.of(axes, self.cells_within(axes))
        return self._restrictions[axes]

    def cells_within(self, axes: Axes) -> Cells:
        """The cells of `restricted(axes)`, without keeping a table that may be needed only once."""
        cells = self.cells
        for dimension, (old, new) in enumerate(zip(self.axes, axes, strict=True)):
            if new != old:
                cells = cells.take(np.searchsorted(old.array(), new.array()), axis=dimension)
        return cells

    def image(self, axes: Axes | None = None) -> Domain:
        """The contents of all the cells, or of those within some subsets of the axes."""
        return Domain.of_array(self.cells_within(axes or self.axes))

    def supports(self, axes: Axes, allowed: Domain) -> Axes:
        """Of each of these subsets of the axes, the values that have a cell with an allowed content."""
        cells = self.cells_within(axes)
        good = cells == (allowed.low if allowed.fixed else allowed.clamped(cells))
        kept = zip(axes, [good] if len(axes) == 1 else [good.any(axis=1), good.any(axis=0)], strict=True)
        return tuple(axis if mask.all() else Domain.of_array(axis.array()[mask]) for axis, mask in kept)

    def split(self, allowed: Domain) -> tuple[Table, Table]:
        """The nearest allowed value to each cell, and the distance to it."""
        if allowed.contiguous and allowed.low <= self.low and self.high <= allowed.high:
            return self, Table.of(self.axes, np.zeros(self.cells.size, np.int64))
        nearest = allowed.clamped(self.cells)
        return Table.of(self.axes, nearest), Table.of(self.axes, np.abs(self.cells - nearest))

    def reduced(self, repeated: bool) -> tuple[Table, tuple[int, ...]]:
        """Of two axes, drop one that makes no difference or has the same variable as the other. Says which stay."""
        cells = self.cells
        if repeated:
            return Table.of(self.axes[:1], cells.diagonal()), (0,)
        if (cells == cells[:, :1]).all():
            return Table.of(self.axes[:1], cells[:, 0]), (0,)
        if (cells == cells[:1]).all():
            return Table.of(self.axes[1:], cells[0]), (1,)
        return self, (0, 1)

    def canonical(self) -> tuple[Table, bool]:
        """This table or its transpose, chosen alike whichever is asked; and whether the two are equal."""
        other = self.transposed()
        chosen = min(self, other, key=lambda one: ([axis.intervals for axis in one.axes], one.cells.tobytes()))
        return chosen, self is other

    def affine(self) -> tuple[int, int] | None:
        """The integers a and b, if a table of one axis is a * x + b."""
        points, cells = self.axes[0].array().tolist(), self.cells.tolist()
        slope = (cells[1] - cells[0]) // (points[1] - points[0])
        offset = cells[0] - slope * points[0]
        return (slope, offset) if all(slope * x + offset == y for x, y in zip(points, cells, strict=True)) else None

    def diagonal(self) -> NDArray[np.bool_]:
        """A mask of the cells at which the two axes have the same value."""
        equal: NDArray[np.bool_] = self.axes[0].array()[:, None] == self.axes[1].array()
        return equal

    def transposed(self) -> Table:
        return Table.of(self.axes[::-1], self.cells.T)

    def __repr__(self) -> str:
        return f"Table({self.axes}, {self.cells.tolist() if self.cells.size <= 64 else '...'})"
