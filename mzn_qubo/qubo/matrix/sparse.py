"""A QUBO as flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Matrix:
    """offset + sum of linear[i] x[i] + sum of quadratic[k] x[rows[k]] x[columns[k]].

    The pairs are distinct and sorted, each has row < column, and none has a zero coefficient.
    """

    linear: NDArray[np.float64]
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    quadratic: NDArray[np.float64]
    offset: float
    inexactness: str | None = None  # Set if a coefficient is too great for a float64: the cause and the way out.

    @property
    def bits(self) -> int:
        return len(self.linear)

    @property
    def exact(self) -> bool:
        return self.inexactness is None

    def degrees(self) -> NDArray[np.int64]:
        return np.bincount(self.rows, minlength=self.bits) + np.bincount(self.columns, minlength=self.bits)

    def slopes(self, read: NDArray[np.int8]) -> NDArray[np.float64]:
        """For each bit, the energy with it set less that with it clear, while the others stay as they are."""
        slopes = self.linear.copy()
        for these, those in ((self.rows, self.columns), (self.columns, self.rows)):
            alive = np.flatnonzero(read[those])
            slopes += np.bincount(these[alive], self.quadratic[alive], self.bits)
        return slopes

    def energies(self, samples: ArrayLike) -> NDArray[np.float64]:
        """The energy of each row of bits."""
        return np.array(
            [
                self.offset + self.linear[bits].sum() + self.quadratic[bits[self.rows] & bits[self.columns]].sum()
                for bits in np.atleast_2d(np.asarray(samples, dtype=bool))
            ]
        )

    def to_bqm(self, labels: Sequence[str] | None = None) -> Any:
        """A `dimod.BinaryQuadraticModel`, whose variables are 0 .. bits - 1 unless they are given labels."""
        import dimod

        pairs = (self.rows, self.columns, self.quadratic)
        model: Any = dimod.BinaryQuadraticModel
        return model.from_numpy_vectors(self.linear, pairs, self.offset, "BINARY", variable_order=labels)
