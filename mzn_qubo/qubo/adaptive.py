"""Weights that start low, and follow what the samples break."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from mzn_qubo.qubo.model import Qubo

Floats = NDArray[np.float64]


class AdaptiveWeights:
    def __init__(self, qubo: Qubo) -> None:
        self._qubo = qubo
        self.weights: Floats = qubo.default_weights()

    def update(self, samples: ArrayLike) -> bool:
        return False
