"""What pulls a chain apart, and so how strong it must be. `benchmarks/chip.py` chose the factors.

A chain that is too weak breaks. One that is too strong freezes early, and leaves the QUBO little of the chip's range.
All is in the units of the Ising form, whose couplings are a quarter of the QUBO's.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo.matrix.sparse import Matrix

Floats = NDArray[np.float64]

FACTOR = 1.0
"""On every strength."""
WEAKEST = 0.2
"""The least strength of a chain, as a share of the mean."""


def by_bit(matrix: Matrix, amounts: Floats) -> Floats:
    """For each bit, the sum of an amount over its couplers."""
    return np.asarray(sum(np.bincount(ends, amounts, matrix.bits) for ends in (matrix.rows, matrix.columns)), float)


def ising_fields(matrix: Matrix) -> tuple[Floats, Floats]:
    """Each bit's field, and the pull of its couplings if all its neighbours are +1."""
    pulls = by_bit(matrix, matrix.quadratic / 4)
    return matrix.linear / 2 + pulls, pulls


def usual_spin(matrix: Matrix) -> float:
    """The mean spin m at which the couplings best cancel the fields: fields + m * pulls = 0, by least squares.

    It is near -1 where few bits are set, as in one-hot codes, and is shrunk towards 0 as far as the fit is poor.
    It is shrunk too as far as couplings attract, since bits then move away from that balance together.
    """
    fields, pulls = ising_fields(matrix)
    overlap, field_size, pull_size = fields @ pulls, fields @ fields, pulls @ pulls
    if not overlap:
        return 0.0
    fit = (overlap / field_size) * (overlap / pull_size)
    repulsion = max(0, matrix.quadratic.sum() / np.abs(matrix.quadratic).sum())
    return float(np.clip(-overlap / pull_size, -1, 1) * fit * repulsion)


def chain_strengths(matrix: Matrix) -> Floats:
    """For each bit, the greater of two pulls.

    Neighbours at random pull by the root of the summed squares of the couplings, and by less if most of them rest at
    one value. And if a bit would flip both from all 0 and from all 1, as in a cut, then every chain can gain a part
    of that at once, by breaking into two opposite halves.
    """
    unrest = 1 - 0.6 * usual_spin(matrix) ** 2
    at_random = np.sqrt(unrest * by_bit(matrix, matrix.quadratic**2))
    together = 0.7 * np.minimum(-matrix.linear, matrix.linear + by_bit(matrix, matrix.quadratic))
    strengths = FACTOR * np.maximum(at_random, together) / 4
    return np.asarray(np.maximum(strengths, WEAKEST * strengths.mean() or 1.0))
