"""Tables over one or two bases, as terms with no ancillas.

A cost for each pair of states is the sum of cost * indicator * indicator. That can fall below the
table's least cell only on invalid codes, and then by at most `guard * invalidity` summed over the bases:

- One-hot bits with no negative cell need no guard.
- With the greatest cell taken out, the rest are *rewards*, at most H deep. With j and k bits set they
  sum to at least -H j k, and j k - 1 <= 2 (j - 1)^2 + 2 (k - 1)^2. If no row has two, -H j is a bound,
  and j - 1 <= (j - 1)^2.
- Each inversion in a domain wall makes one indicator -1, which takes away at most its row's sum.
- Between two walls there is a closer bound. The second wall's indicators alternate 1, -1, ..., 1 along a row, so
  the row comes to at most U, its first cell plus all its rises, and at least -D, the lesser of its rises and its
  falls. With k inversions in the first wall and some in the second, the table is then at least -k (D + U) - D.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.terms import Pattern, Stamp, Term, affine
from mzn_qubo.qubo.registers.choice import Basis

_REWARD_ADVANTAGE = 2
"""How many times sparser rewards must be, to make up for the barrier that their guard raises."""


class Guarded(NamedTuple):
    """On any bits, terms + sum of amount * invalidity is at least the table's least cell."""

    terms: list[Term]
    guards: list[tuple[Basis, int]]


def unary(basis: Basis, costs: list[int]) -> Guarded:
    least = min(costs)
    form = basis.weigh([cost - least for cost in costs])
    return Guarded([affine(form + least)], [(basis, max(costs) - least)] if form.floor < 0 else [])


@dataclass(frozen=True, slots=True)
class Grid:
    """A table over two bases at the level of their bits, ready for any two bases of the same kinds."""

    low: int
    high: int
    constant: int
    first: list[tuple[int, int]]  # Linear terms: (bit from the start, coefficient).
    second: list[tuple[int, int]]
    pattern: Pattern
    guards: tuple[int, int]

    @staticmethod
    def of(cells: NDArray[np.int64], first: Basis, second: Basis) -> Grid:
        low, high = int(cells.min()), int(cells.max())
        # Differences of differences may pass 64 bits; Python's integers then take over.
        cells = cells.astype(object) if (high - low) * max(cells.shape) >= 2**61 else cells
        if first.one_hot and second.one_hot:
            rewarded = cells != high
            if _REWARD_ADVANTAGE * np.count_nonzero(rewarded) < np.count_nonzero(cells != low):
                return Grid(low, high, high, [], [], Pattern.of(cells - high), _reward_guards(rewarded, high - low))
            return Grid(low, high, low, [], [], Pattern.of(cells - low), (0, 0))
        costs = cells - low
        bits = _project(_project(costs, first).T, second).T
        guards = (0, 0)
        if (first.signed or second.signed) and not _plainly_nonnegative(bits):
            guards = _wall_guards(costs, first, second)
        along, across = ([(i, c) for i, c in enumerate(edge.tolist()) if c] for edge in (bits[1:, 0], bits[0, 1:]))
        return Grid(low, high, low + int(bits[0, 0]), along, across, Pattern.of(bits[1:, 1:]), guards)

    def between(self, first: Basis, second: Basis, scale: int = 1) -> Guarded:
        """The terms of a positive multiple of the table."""
        terms: list[Term] = [Stamp(self.pattern, first.start, second.start, scale)]
        if self.constant or self.first or self.second:
            edges = ((first.start, self.first), (second.start, self.second))
            linear = {start + place: scale * coefficient for start, edge in edges for place, coefficient in edge}
            terms.append(affine(Form(linear, scale * self.constant)))
        guards = zip((first, second), self.guards, strict=True)
        return Guarded(terms, [(basis, scale * amount) for basis, amount in guards if amount])


def _wall_guards(costs: NDArray[np.int64], first: Basis, second: Basis) -> tuple[int, int]:
    by_sums = (first.signed * int(costs.sum(axis=1).max()), second.signed * int(costs.sum(axis=0).max()))
    if first.one_hot or second.one_hot:
        return by_sums
    steps = np.diff(costs, axis=1)
    rises, falls = np.maximum(steps, 0).sum(axis=1), np.maximum(-steps, 0).sum(axis=1)
    deepest, highest = int(np.minimum(rises, falls).max()), int((costs[:, 0] + rises).max())
    return min(by_sums, (first.signed * (deepest + highest), second.signed * deepest), key=sum)


def _reward_guards(rewarded: NDArray[np.bool_], depth: int) -> tuple[int, int]:
    if rewarded.sum(axis=1).max() <= 1:
        return depth, 0
    return (0, depth) if rewarded.sum(axis=0).max() <= 1 else (2 * depth, 2 * depth)


def _project(cells: NDArray[np.int64], basis: Basis) -> NDArray[np.int64]:
    """From a row for each state, to a constant row and then one for each bit."""
    if basis.one_hot:
        return np.concatenate((np.zeros_like(cells[:1]), cells))
    return np.concatenate((cells[:1], cells[1:] - cells[:-1]))


def _plainly_nonnegative(bits: NDArray[np.int64]) -> bool:
    """Whether it is a sum of products of literals, as an inequality between two domain walls is."""
    flipped = bits.copy()
    for _ in range(2):  # Substitute 1 - x for every bit, one side at a time.
        flipped = np.concatenate((flipped.sum(axis=0, keepdims=True), -flipped[1:])).T
    for side in (bits, bits.T, flipped):
        worst = side[:, 0] + np.minimum(side[:, 1:], 0).sum(axis=1)
        if worst[0] + np.minimum(worst[1:], 0).sum() >= 0:
            return True
    return False
