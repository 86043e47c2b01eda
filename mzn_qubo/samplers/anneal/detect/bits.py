"""Recognises a plain QUBO, in which every variable has two values and nothing is forbidden, for the `Spins` engine."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.pairs import PairTables


@dataclass(frozen=True)
class BitMatrix:
    """A plain QUBO whose local fields fit in 32 bits."""

    offset: int
    linear: NDArray[np.int32]
    starts: Integers
    couplers: NDArray[np.int32]
    dense: NDArray[np.int16]  # Empty if the sparse rows are faster.


def as_bits(tables: PairTables) -> BitMatrix | None:
    """The plain QUBO, if every register is one bit and nothing is forbidden."""
    if len(tables.penalties.pairs) or tables.permutations or set(tables.sizes) != {2}:
        return None
    starts, pairs = tables.costs
    rows = np.repeat(np.arange(len(tables.sizes)), np.diff(starts))
    neither, second, first, both = (tables.cells[pairs[:, 1] + cell] * pairs[:, 2] for cell in range(4))
    unary = tables.unary.reshape(-1, 2)
    linear = unary[:, 1] - unary[:, 0] + np.bincount(rows, first - neither, len(unary))
    offset = tables.offset + int(unary[:, 0].sum() + neither.sum() / 2)  # Each pair is listed from both ends.
    once = rows < pairs[:, 0]
    return bit_matrix(offset, linear, rows[once], pairs[once, 0], (both - first - second + neither)[once])


def bit_matrix(
    offset: int, linear: ArrayLike, rows: Integers, columns: Integers, biases: ArrayLike
) -> BitMatrix | None:
    """From whole biases, with each coupler given once. None if a local field could overflow."""
    linear, biases = np.asarray(linear), np.tile(biases, 2)
    size = len(linear)
    rows, columns = np.concatenate([rows, columns]), np.concatenate([columns, rows])
    if (np.abs(linear) + np.bincount(rows, np.abs(biases), size)).max() >= 2**31:
        return None
    dense = np.zeros(0, np.int16)
    if 8 * len(rows) > size * size:  # A vectorised row does about eight entries in the time of one sparse entry.
        summed = np.bincount(rows * size + columns, biases, size * size)
        if np.abs(summed).max() < 2**15:
            dense, rows, columns, biases = summed.astype(np.int16), rows[:0], columns[:0], biases[:0]
    order = np.argsort(rows, kind="stable")
    couplers = np.append(np.column_stack([columns[order], biases[order]]), 0).astype(np.int32)
    return BitMatrix(
        offset, linear.astype(np.int32), np.searchsorted(rows[order], np.arange(size + 1)), couplers, dense
    )
