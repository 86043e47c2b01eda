"""Sets of integers, as sorted intervals."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from mzn_qubo import limits

Cells = NDArray[np.int64]

INFINITY = 2**63
"""The bound of a variable that has none. Presolve leaves no such variable."""


def extremes(values: Cells) -> tuple[int, int]:
    """The least and the greatest value. On a small array, `min` and `max` take four times as long."""
    return int(values.item(values.argmin())), int(values.item(values.argmax()))


def largest(values: Cells) -> int:
    """The greatest absolute value, and at least 1."""
    low, high = extremes(values)
    return max(-low, high, 1)


class Domain:
    """An immutable set of integers. `intervals` are closed, sorted and never adjacent."""

    __slots__ = ("_hash", "_values", "bounded", "contiguous", "fixed", "high", "intervals", "low", "size")

    def __init__(self, intervals: tuple[tuple[int, int], ...]) -> None:
        self.intervals = intervals
        self.low: int = intervals[0][0] if intervals else 1
        self.high: int = intervals[-1][1] if intervals else 0
        size = len(intervals)
        for low, high in intervals:
            size += high - low
        self.size: int = size
        self.fixed: bool = size == 1
        self.contiguous: bool = len(intervals) == 1
        self.bounded: bool = self.low > -INFINITY and self.high < INFINITY
        self._hash = hash(intervals)
        self._values: Cells | None = None

    @staticmethod
    @lru_cache(maxsize=65536)
    def between(low: int, high: int) -> Domain:
        return Domain(((low, high),) if low <= high else ())

    @staticmethod
    def of(values: Iterable[int]) -> Domain:
        if isinstance(values, range) and values.step == 1:
            return Domain.between(values.start, values.stop - 1)
        return Domain.joining((value, value) for value in map(int, values))

    @staticmethod
    def of_array(values: Cells) -> Domain:
        ordered = values.flatten()
        ordered.sort()
        if not ordered.size:
            return Domain(())
        (gaps,) = (ordered[1:] - 1 > ordered[:-1]).nonzero()
        if not gaps.size:
            return Domain.between(int(ordered[0]), int(ordered[-1]))
        lows = [int(ordered[0]), *ordered[gaps + 1].tolist()]
        highs = [*ordered[gaps].tolist(), int(ordered[-1])]
        return Domain(tuple(zip(lows, highs, strict=True)))

    @staticmethod
    def union(domains: Iterable[Domain]) -> Domain:
        return Domain.joining(part for domain in set(domains) for part in domain.intervals)

    @staticmethod
    def joining(intervals: Iterable[tuple[int, int]]) -> Domain:
        """The union of closed intervals given in any order."""
        merged: list[tuple[int, int]] = []
        for low, high in sorted(intervals):
            if low > high:
                continue
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        return Domain(tuple(merged))

    def array(self) -> Cells:
        """The values, in order."""
        if len(self.intervals) < 2:
            return np.arange(self.low, self.high + 1, dtype=np.int64)
        if self._values is None:
            self._values = np.fromiter(self, np.int64, self.size)
        return self._values.copy()

    def position(self, value: int) -> int:
        """How many members are smaller than `value`, which must be one."""
        before = 0
        for low, high in self.intervals:
            if low <= value <= high:
                return before + value - low
            before += high - low + 1
        raise ValueError(f"{value} is not in {self}")

    def nearest(self, value: int) -> int:
        """The member closest to `value`; the lower of two."""
        if value <= self.low:
            return self.low
        if value >= self.high:
            return self.high
        after = bisect_right(self.intervals, (value, self.high))
        below = self.intervals[after - 1][1]
        if value <= below:
            return value
        above = self.intervals[after][0]
        return below if value - below <= above - value else above

    def clamped(self, values: Cells) -> Cells:
        """`nearest` of each value."""
        most = limits.MAGNITUDE
        ends = np.array([[max(low, -most), min(high, most)] for low, high in self.intervals], np.int64)
        inside: Cells = np.clip(values, ends[0, 0], ends[-1, 1])
        if self.contiguous:
            return inside
        at = np.searchsorted(ends[:, 0], inside, side="right") - 1
        below, above = ends[at, 1], ends[np.minimum(at + 1, len(ends) - 1), 0]
        return np.where(inside <= below, inside, np.where(inside - below <= above - inside, below, above))

    def shifted(self, sign: int, offset: int) -> Domain:
        """sign * x + offset for each member x of a bounded domain, where the sign is 1 or -1."""
        if sign > 0:
            return Domain(tuple((low + offset, high + offset) for low, high in self.intervals))
        return Domain(tuple((offset - high, offset - low) for low, high in reversed(self.intervals)))

    def within(self, low: int, high: int) -> Domain:
        if low <= self.low and self.high <= high:
            return self
        if self.contiguous:
            return Domain.between(max(low, self.low), min(high, self.high))
        return self & Domain.between(low, high)

    def without(self, value: int) -> Domain:
        if value not in self:
            return self
        at = bisect_right(self.intervals, (value, self.high)) - 1
        low, high = self.intervals[at]
        sides = [(start, end) for start, end in ((low, value - 1), (value + 1, high)) if start <= end]
        return Domain((*self.intervals[:at], *sides, *self.intervals[at + 1 :]))

    def __and__(self, other: Domain) -> Domain:
        ours, theirs, common = self.intervals, other.intervals, []
        if ours == theirs or (other.contiguous and other.low <= self.low and self.high <= other.high):
            return self
        if self.contiguous and self.low <= other.low and other.high <= self.high:
            return other
        i = j = 0
        while i < len(ours) and j < len(theirs):
            (low, high), (start, end) = ours[i], theirs[j]
            if high < end:
                i += 1
            else:
                j, high = j + 1, end
            if low < start:
                low = start
            if low <= high:
                common.append((low, high))
        result = tuple(common)
        return self if result == ours else Domain(result)

    def __or__(self, other: Domain) -> Domain:
        return Domain.joining(self.intervals + other.intervals)

    def __sub__(self, other: Domain) -> Domain:
        lows = [self.low, *(high + 1 for _, high in other.intervals)]
        highs = [*(low - 1 for low, _ in other.intervals), self.high]
        return self & Domain.joining(zip(lows, highs, strict=True))

    def __le__(self, other: Domain) -> bool:
        if other.contiguous and self.size:
            return other.low <= self.low and self.high <= other.high
        return (self & other).size == self.size

    def __contains__(self, value: int) -> bool:
        return self.low <= value <= self.high and (self.contiguous or self.nearest(value) == value)

    def __iter__(self) -> Iterator[int]:
        for low, high in self.intervals:
            yield from range(low, high + 1)

    def __bool__(self) -> bool:
        return self.size > 0

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Domain) and self.intervals == other.intervals)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        parts = (str(low) if low == high else f"{low}..{high}" for low, high in self.intervals)
        return "{" + ", ".join(parts) + "}"


BOOLEAN = Domain.between(0, 1)
UNBOUNDED = Domain.between(-INFINITY, INFINITY)
