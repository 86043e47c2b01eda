"""Dense integer tables over one or two domains. Equal tables are one object."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.program.domain import Domain


class Table:
    """`cells[i, j]` belongs to the i-th value of `axes[0]` and the j-th of `axes[1]`.

    Build one with `Table.of`, so that identity is equality and work on a table can be cached.
    """

    __slots__ = ("__weakref__", "_restrictions", "axes", "cells", "high", "low")
    _known: ClassVar[WeakValueDictionary[tuple[tuple[Domain, ...], bytes], Table]] = WeakValueDictionary()

    def __init__(self, axes: tuple[Domain, ...], cells: NDArray[np.int64]) -> None:
        self.axes = axes
        self.cells = cells
        self.low = int(cells.min()) if cells.size else 0
        self.high = int(cells.max()) if cells.size else 0
        self._restrictions: dict[tuple[Domain, ...], Table] = {}

    @classmethod
    def of(cls, axes: Sequence[Domain], cells: ArrayLike) -> Table:
        shape = tuple(axis.size for axis in axes)
        key = (tuple(axes), np.asarray(cells, dtype=np.int64).reshape(shape).tobytes())
        table = cls._known.get(key)
        if table is None:
            table = cls._known[key] = cls(key[0], np.frombuffer(key[1], np.int64).reshape(shape))
        return table

    def at(self, *values: int) -> int:
        return int(self.cells.item(*map(Domain.position, self.axes, values)))

    def restricted(self, axes: tuple[Domain, ...]) -> Table:
        """The same table over subsets of its axes."""
        if axes == self.axes:
            return self
        if axes not in self._restrictions:
            kept = (np.searchsorted(old.array(), new.array()) for old, new in zip(self.axes, axes, strict=True))
            self._restrictions[axes] = Table.of(axes, self.cells[np.ix_(*kept)])
        return self._restrictions[axes]

    def transposed(self) -> Table:
        return Table.of(self.axes[::-1], self.cells.T)

    def __repr__(self) -> str:
        return f"Table({self.axes}, {self.cells.tolist() if self.cells.size <= 64 else '...'})"
