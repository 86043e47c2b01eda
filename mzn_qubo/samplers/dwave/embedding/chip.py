"""A processor's graph, and what can be said of a QUBO on it without searching."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.errors import QuboError
from mzn_qubo.limits import EXACT_FLOAT
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat.backend import Shape

Chains = dict[int, tuple[int, ...]]
"""The qubits of each bit."""

PRECISION = 100
"""A rule of thumb: analogue errors are about a hundredth of the largest coefficient."""

TOPOLOGIES = {"pegasus": ("Pegasus P16", 16), "zephyr": ("Zephyr Z12", 12)}


@dataclass(frozen=True, eq=False)
class Chip:
    name: str
    graph: Any  # A networkx graph of the working qubits and couplers, as `dwave.graphs` makes them.

    @property
    def qubits(self) -> int:
        return len(self.graph)


@cache
def ideal_chip(topology: str) -> Chip:
    """The full-size chip with nothing broken. Real ones are subgraphs of it."""
    if topology not in TOPOLOGIES:
        raise QuboError(f"there is no topology `{topology}`. Choose {' or '.join(TOPOLOGIES)}.")
    import dwave.graphs

    name, size = TOPOLOGIES[topology]
    return Chip(name, getattr(dwave.graphs, f"{topology}_graph")(size))


def least_qubits(shape: Shape, chip: Chip) -> int:
    """A number of qubits that no embedding can go below (Codognet and Monfroy's count, bit by bit).

    A chain of n qubits with at most D couplers each uses n - 1 of them, at both ends, to hold together.
    That leaves nD - 2(n - 1) for other chains, so a bit of degree d needs n >= (d - 2) / (D - 2).
    """
    gain = max(1, max(degree for _, degree in chip.graph.degree) - 2)
    degrees = np.bincount(shape.rows, minlength=shape.bits) + np.bincount(shape.columns, minlength=shape.bits)
    return int(np.maximum(1, -((2 - degrees) // gain)).sum())


def precision_warning(matrix: Matrix, objective: Matrix | None = None) -> str | None:
    """Compare the largest coefficient with the finest detail, which may hide inside large coefficients."""
    sizes = _sizes(matrix)
    if not len(sizes):
        return None
    whole = sizes.max() < EXACT_FLOAT and not (sizes % 1).any()
    finest = float(np.gcd.reduce(sizes.astype(np.int64)) if whole else sizes.min())
    if objective is not None:
        finest = _sizes(objective).min(initial=finest)
    if sizes.max() <= PRECISION * finest:
        return None
    return (
        f"the coefficient range, from the largest down to the finest step, is {sizes.max() / finest:,.0f} to 1. "
        f"That is beyond the hardware's precision of about {PRECISION} to 1, so noise will hide small differences. "
        "Round the model's numbers, or try --bound or a smaller --penalty."
    )


def _sizes(matrix: Matrix) -> NDArray[np.float64]:
    sizes = np.abs(np.concatenate([matrix.linear, matrix.quadratic]))
    return np.asarray(sizes[sizes > 0])
