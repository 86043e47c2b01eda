"""Many short lists of different lengths, kept in flat arrays so that NumPy can work on all of them at once."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NOTHING: Ints = np.zeros(0, np.int64)


def ranges(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Which range each number is from, and the number: starts [5, 2] with lengths [2, 1] give [0, 0, 1], [5, 6, 2]."""
    owners = np.arange(len(lengths)).repeat(lengths)
    return owners, np.arange(len(owners)) + (starts + lengths - lengths.cumsum()).repeat(lengths)


def run_starts(keys: Ints) -> Ints:
    """Where each run of equal keys begins."""
    changes = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=changes[1:])
    return changes.nonzero()[0]


def runs(keys: Ints) -> tuple[Ints, Ints]:
    """The start and the length of each run of equal keys."""
    starts = run_starts(keys)
    return starts, np.append(starts[1:], len(keys))[: len(starts)] - starts


def distinct(keys: Ints) -> Ints:
    keys = np.sort(keys)
    return keys[run_starts(keys)]


def totals(keys: Ints, amounts: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order, and the sum of each one's amounts. Those that come to zero are left out."""
    order = keys.argsort()
    keys = keys[order]
    starts = run_starts(keys)
    sums = np.add.reduceat(amounts[order], starts)
    kept = sums.nonzero()[0]
    return keys[starts[kept]], sums[kept]


def pairs(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Every two places within the same range, the earlier one first."""
    owners, places = ranges(starts, lengths)
    firsts, seconds = ranges(places + 1, (starts + lengths)[owners] - places - 1)
    return places[firsts], seconds


class Lists(NamedTuple):
    """List k is `items[starts[k] : starts[k] + lengths[k]]`."""

    starts: Ints
    lengths: Ints
    items: Ints

    @staticmethod
    def of(lists: Sequence[Sequence[int]]) -> Lists:
        lengths = np.fromiter(map(len, lists), np.int64, len(lists))
        return Lists(lengths.cumsum() - lengths, lengths, np.fromiter(chain.from_iterable(lists), np.int64))

    @staticmethod
    def grouping(keys: Ints, count: int) -> Lists:
        """List k holds the places at which the key is k."""
        lengths = np.bincount(keys, minlength=count)
        return Lists(lengths.cumsum() - lengths, lengths, keys.argsort(kind="stable"))

    def owners(self) -> Ints:
        """The list that each item is in."""
        return np.arange(len(self.lengths)).repeat(self.lengths)

    def places(self, chosen: Ints) -> tuple[Ints, Ints]:
        """For each item of the chosen lists: its list's place among them, and its own place in `items`."""
        return ranges(self.starts[chosen], self.lengths[chosen])

    def draw(self, chosen: Ints, random: np.random.Generator) -> Ints:
        """The place of a random item in each of the chosen lists, none of which is empty."""
        return self.starts[chosen] + (random.random(len(chosen)) * self.lengths[chosen]).astype(np.int64)
