"""Weights that start low, and follow what the samples break.

Safe weights freeze the constraints while the objective is still noise to a sampler that flips bits.
The best samples come from weights at which some samples just fail. So each round raises the penalties
that were broken and, as far as the samples were valid, lowers them all. Where the samples fail
on one side of a sum, a price on it (see `prices`) lets its weight stay low.

Without an objective only the ratios matter. The broken ones rise gently, and all drift back towards
their start, or the noise of small batches would spread them apart.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.qubo.algebra.terms import affine
from mzn_qubo.qubo.matrix.expansion import Expansion, Monomials
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.qubo.weights.prices import Prices

if TYPE_CHECKING:
    from mzn_qubo.qubo.model import Qubo

Floats = NDArray[np.float64]

_START = 0.25  # Of a large cost, for one step away from a penalty's minimum.
_RISE = 0.5  # For the most often broken penalty, in a round with no valid sample.
_FALL = 0.3  # For all of them, in a round with only valid samples.
_FIRST_RISE = 1.0  # In place of _RISE, and shared more evenly, until a sample has been valid.
_NEAR = 8  # An inequality whose safe weight is within this factor of the start is not frozen by it.
_STIFF = 4  # Past this stiffness an inequality is held by a price, and starts lower by the same factor.
_SETTLED = 0.7  # The share of samples that repeat another's cost, from which the sampler has room to spare.
_SETTLED_RISE = 1.5
_LEAST_GAIN = 0.5  # Rises and falls shrink to this share, so that the weights settle.
_FIRM_WALL = 4
_GENTLE_RISE = 0.7
_DRIFT = 0.15
_LOWEST = 1 / 64  # Of the start. A wider range wastes a sampler's temperatures, and hardware's precision.


class AdaptiveWeights:
    """`matrix()` is what to sample. A weight that the model or `--penalty` sets never changes, and gets no price."""

    def __init__(self, qubo: Qubo) -> None:
        self._qubo = qubo
        self.weights: Floats = qubo.default_weights()
        weighted = qubo.assembly.weighted
        self._adapting = np.array([bool(penalty.terms) and penalty.origin.weight is None for penalty in weighted], bool)
        self._adapting &= qubo.options.penalty in ("auto", "tuned")
        self.prices: Prices | None = None
        self._excused = np.zeros(len(weighted), dtype=bool)
        self.unit = math.inf  # About what the least violation costs, if there is no objective.
        if not self._adapting.any():
            return
        self._optimising = qubo.assembly.objective.low < qubo.assembly.objective.high and qubo.expansion.costs.any()
        self._inequalities = [place for place, penalty in enumerate(weighted) if penalty.excess is not None]
        self._excesses = Monomials([[affine(excess)] for penalty in weighted if (excess := penalty.excess) is not None])
        self._highest = 2 * self.weights  # A safe weight is enough for the ground state, but only just.
        cost = _START * _large_cost(qubo.expansion) if self._optimising else 1
        declared = np.array([penalty.stiffness for penalty in weighted])
        stiffness = np.where(declared > 0, declared, _stiffness(qubo.expansion))
        self._start = np.minimum(cost / stiffness, self.weights)
        # A wall moves without breaking its code, so a firm code costs it nothing.
        walls = _walls(qubo)
        self._start[walls] *= _FIRM_WALL
        self._highest = np.maximum(self._highest, self._start)
        if self._optimising:
            near = np.array([penalty.monotone for penalty in weighted]) & (self.weights <= _NEAR * self._start)
            self._start[near] = self.weights[near]
            unequal = np.array([penalty.excess is not None for penalty in weighted])
            stiff = unequal & ~near & (stiffness > _STIFF) & np.array([penalty.ancillas > 0 for penalty in weighted])
            self._start[stiff] /= _STIFF
            self.prices = Prices(
                weighted, self._adapting & (stiff | ~unequal), qubo.assembly.layout.tolerance.whole_slack
            )
        elif all(penalty.origin.weight is None for penalty in weighted):
            self.unit = 1.0
        self._since_valid = 0  # Updates since the first with a valid sample, that one included.
        self.weights = np.where(self._adapting, self._start, self.weights)

    def matrix(self) -> Matrix:
        matrix = self._qubo.expand(self.weights)
        if self.prices is None:
            return matrix
        linear, constant = self.prices.terms(matrix.bits)
        return replace(matrix, linear=matrix.linear + linear, offset=matrix.offset + constant)

    def excuse(self, chosen: NDArray[np.bool_], share: float) -> None:
        """Fix these weights at a share of what they are, and let samples break their penalties."""
        self.weights = np.where(chosen, share * self.weights, self.weights)
        self._adapting, self._excused = self._adapting & ~chosen, chosen

    def update(self, samples: ArrayLike) -> bool:
        """Learn from rows of bits that were drawn from `matrix()`. Returns whether that has changed."""
        if not self._adapting.any() or not np.size(samples):
            return False
        broken = self._qubo.energies(samples) > 0
        # An inequality whose slack is merely off still holds, and the sample decodes as well.
        excesses = self._excesses.at(samples)
        broken[:, self._inequalities] = excesses > 0
        broken[:, self._excused] = False
        spreads = np.zeros(len(self.weights))
        spreads[self._inequalities] = excesses.std(axis=0)
        repriced = self.prices is not None and self.prices.update(samples, self.weights, spreads)
        counts, failed = broken.sum(axis=0), broken.any(axis=1).mean()
        blame = failed * counts / max(counts.max(), 1)
        if self._optimising:
            self._since_valid += bool(self._since_valid or failed < 1)
            gain = max(_LEAST_GAIN, 1 / math.sqrt(max(1, self._since_valid / 2)))
            rise = gain * _RISE * blame if self._since_valid else _FIRST_RISE * np.sqrt(blame)
            # A sampler that keeps finding one minimum is not frozen, and low weights only hide the optimum from it.
            costs = self._qubo.objectives(samples)
            settled = 1 - len(np.unique(costs)) / len(costs) >= _SETTLED and not self._excused.any()
            weights = self.weights * (1 + rise) * (_SETTLED_RISE if settled else 1 - gain * _FALL * (1 - failed))
            weights = np.clip(weights, _LOWEST * self._start, self._highest)
        else:
            ratios = np.log(self.weights / self._start, where=self._adapting, out=np.zeros(len(blame)))
            ratios = (1 - _DRIFT) * ratios + np.log1p(_GENTLE_RISE * blame)
            weights = self._start * np.exp(ratios - ratios[self._adapting].mean())
        before, self.weights = self.weights, np.where(self._adapting, weights, self.weights)
        return repriced or not np.array_equal(before, self.weights)


def _walls(qubo: Qubo) -> NDArray[np.bool_]:
    """Which of the weights are those of domain walls' codes."""
    scope = qubo.assembly.scope
    codes = {scope.validities.get(v) for v, held in scope.registers.items() if held.code.name == "domain-wall"}
    return np.array([penalty in codes for penalty in qubo.assembly.weighted], dtype=bool)


def _large_cost(expansion: Expansion) -> float:
    return float(np.quantile(np.abs(expansion.costs[expansion.costs != 0]), 0.9))


def _stiffness(expansion: Expansion) -> Floats:
    """About how much each penalty rises when one bit flips: 1 for a one-hot, and a^2 for a sum of a's."""
    terms, count = expansion.penalties, len(expansion.penalties.constants)
    paired = terms.rows != terms.columns
    owners = terms.owners[paired]
    sizes = np.bincount(owners, np.abs(terms.coefficients[paired]), count)
    stiffness: Floats = np.maximum(sizes / np.maximum(np.bincount(owners, minlength=count), 1) / 2, 1)
    return stiffness
