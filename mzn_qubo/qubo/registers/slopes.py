"""Tables that a domain wall can slide along.

A wall moves one value at a flip, so it suits a table whose cells change steadily from one value to the next.
Between two walls a table takes a coupler only where its slope changes: max(x - y, 0) takes one for each value.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

_LEAST_DEPTH = 3
"""A shallower table has no slope to speak of. That of x != y is 1 deep."""

_LEAST_VALUES = 5
"""Over fewer values, any table would pass for smooth."""

_CREASES = 4
"""How many lines across a smooth table its slope may change along. A distance round a ring has three."""


def graded(violations: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each forbidden cell's number of steps from an allowed one: [0, 1, 1, 1, 0] gives [0, 1, 2, 1, 0]."""
    if violations.all():
        return violations
    steps = np.where(violations > 0, sum(violations.shape), 0)
    for _ in range(steps.ndim):
        places = np.arange(steps.shape[-1])
        from_left = np.minimum.accumulate(steps - places, axis=-1) + places
        from_right = np.minimum.accumulate((steps + places)[..., ::-1], axis=-1)[..., ::-1] - places
        steps = np.minimum(from_left, from_right).T
    return steps if steps.ndim > 1 else steps.ravel()


def is_convex(violations: NDArray[np.int64]) -> bool:
    """Whether the allowed cells of each row and column lie together, so that no wall must cross forbidden ones."""
    allowed = (violations == 0).astype(np.int8)
    return all((np.diff(allowed, axis=axis, prepend=0) > 0).sum(axis=axis).max() <= 1 for axis in range(allowed.ndim))


def is_smooth(cells: NDArray[np.int64]) -> bool:
    """Whether a table over one or two variables is made of a few slopes."""
    if min(cells.shape) < _LEAST_VALUES or len(np.unique(cells)) <= _LEAST_DEPTH:
        return False
    if cells.ndim == 1:
        directions = np.sign(np.diff(cells))
        return bool(np.count_nonzero(np.diff(directions[directions != 0])) < _CREASES)
    creases = np.count_nonzero(np.diff(np.diff(cells, axis=0), axis=1))
    return bool(creases <= min(_CREASES * max(cells.shape), cells.size // 3))
