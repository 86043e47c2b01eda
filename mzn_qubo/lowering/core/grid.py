"""How the free floats are made discrete. The constraints do not determine them, so each is searched in steps."""

from __future__ import annotations

from typing import NamedTuple

_POINTS = (10**15, 10**9, 10**6, 10**5, 10**4, 10**3, 10**2, 10)


class Grid(NamedTuple):
    # The most steps that a float may take, where --float-precision leaves that open.
    points: int = _POINTS[0]
    # On a loose grid a point stands for all values within half a step, and so may itself break a constraint.
    loose: bool = False
    # How many times finer than usual the steps are.
    refinement: int = 1

    def coarser(self) -> Grid | None:
        return next((self._replace(points=points) for points in _POINTS if points < self.points), None)
