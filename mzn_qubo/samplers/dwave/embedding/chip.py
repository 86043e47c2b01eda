"""A processor's graph, and what can be said of a QUBO on it without searching."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.samplers.flat.backend import Shape

Chains = dict[int, tuple[int, ...]]
"""The qubits of each bit."""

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
