"""Lagrange multipliers, which make the adaptive QUBO an augmented Lagrangian.

Under a low weight W, an objective that pulls on a squared sum with a force F leaves it F / 2W from zero, so every
sample fails on the same side. A weight great enough to close that gap freezes the bits. A price F on the sum itself
cancels the pull instead: it adds no coupler, and it is zero wherever the sum is.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.algebra.terms import Parabola, affine
from mzn_qubo.qubo.matrix.expansion import Monomials

Floats = NDArray[np.float64]

_DOUBT = 3  # Imagined samples that show no pull, so that one stray read does not set a price.
_MARGIN = 1.0  # Standard deviations by which the samples are to stay inside an inequality.


class Prices:
    """One for each square in the chosen penalties, and for each of them that is an inequality with slack."""

    def __init__(self, penalties: Sequence[Penalty], chosen: NDArray[np.bool_], exact: bool = False) -> None:
        """`exact` leaves out the sums that may be 0 or 1, as a price there would change a solution's energy."""
        priced = [
            (place, term)
            for place, penalty in enumerate(penalties)
            if chosen[place]
            for term in penalty.terms
            if isinstance(term, Parabola) and term.square
            if (not term.linear if exact or penalty.excess is None else penalty.ancillas)
        ]
        self.owners = np.array([place for place, _ in priced], dtype=np.intp)
        self._curvatures = np.array([term.square for _, term in priced], dtype=np.float64)
        self._centres = np.array([-term.linear / 2 / term.square for _, term in priced], dtype=np.float64)
        self._floors = np.array([-np.inf if penalties[place].excess is None else 0.0 for place, _ in priced])
        self._sums = Monomials([[affine(term.form)] for _, term in priced])
        self.values: Floats = np.zeros(len(priced))

    def update(self, samples: ArrayLike, weights: Floats, spreads: Floats) -> bool:
        """`spreads` has, for each penalty, the standard deviation of its excess, or 0. Returns whether any changed."""
        residuals = self._sums.at(samples) - self._centres
        drift = residuals.mean(axis=0) + _MARGIN * spreads[self.owners]
        pull = weights[self.owners] * self._curvatures * drift
        step = len(residuals) / (len(residuals) + _DOUBT)
        before, self.values = self.values, np.maximum(self.values + step * pull, self._floors)
        return not np.array_equal(before, self.values)

    def terms(self, bits: int, values: Floats | None = None) -> tuple[Floats, float]:
        """The sum of price * sum, as a coefficient for each bit and a constant."""
        sums, values = self._sums, self.values if values is None else values
        linear = np.bincount(sums.rows, sums.coefficients * values[sums.owners], bits).astype(np.float64)
        return linear, float(sums.constants @ values)
