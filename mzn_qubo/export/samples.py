"""Samples as Python programs hold them, turned into rows of bits in the QUBO's order."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.errors import QuboError

Bits = NDArray[np.int8]


def as_bits(sample: Mapping[Any, Any] | Iterable[Any], bits: int, where: str = "the sample") -> Bits:
    """One sample: a mapping from variable to value, or the values in order. Spins are taken too."""
    try:
        row = np.array(list(sample.values() if isinstance(sample, Mapping) else sample))
    except (TypeError, ValueError):
        raise QuboError(f"{where} is not a list of bits, or a mapping from variable to bit.") from None
    if isinstance(sample, Mapping):
        row = row[columns(sample, bits, where)]
    if row.shape != (bits,):
        raise QuboError(f"{where} has the shape {row.shape}, and the QUBO has {bits} bits. Give one sample.")
    return binary(row, where)


def as_rows(samples: Any, bits: int, where: str = "the set of samples") -> Bits:
    """The rows of a dimod `SampleSet`, or several samples as `as_bits` takes them."""
    if hasattr(samples, "record"):
        return binary(samples.record.sample[:, columns(samples.variables, bits, where)], where)
    if isinstance(samples, Mapping | str) or not hasattr(samples, "__iter__"):
        raise QuboError(f"{where} cannot be a {type(samples).__name__}. Give a SampleSet, or a list of samples.")
    rows = [as_bits(sample, bits, f"sample {number} of {where}") for number, sample in enumerate(samples, 1)]
    return np.array(rows, np.int8).reshape(len(rows), bits)


def columns(labels: Iterable[Hashable], bits: int, where: str) -> list[int]:
    """Each bit's place among the labels. Bit 7 may be called 7, "7" or, as in the LP format, "x7"."""
    places = {str(label).removeprefix("x"): place for place, label in enumerate(labels)}
    missing = next((bit for bit in range(bits) if str(bit) not in places), None)
    if missing is not None or len(places) != bits:
        fault = f"has {len(places)} variables" if missing is None else f"lacks variable {missing}"
        raise QuboError(f"{where} {fault}, and this QUBO's are 0 to {bits - 1}. Was another QUBO sampled?")
    return [places[str(bit)] for bit in range(bits)]


def binary(values: NDArray[Any], where: str) -> Bits:
    if not (np.isin(values, (0, 1)).all() or np.isin(values, (-1, 1)).all()):
        raise QuboError(f"{where} must hold only bits (0 and 1) or only spins (-1 and 1).")
    return np.asarray(values == 1, np.int8)
