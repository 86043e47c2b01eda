"""Samples as other tools give them, turned into rows of bits in the QUBO's order."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.errors import QuboError
from mzn_qubo.files.textfile import read_text

Bits = NDArray[np.int8]

_BIT = {"0": 0, "1": 1, "-1": 0, "+1": 1}
_SEPARATORS = re.compile(r"""[\s,;\[\]()"']+""")
_COMMENT = re.compile(r"%|#(?![A-Z]+[/!?])")  # A spreadsheet's #N/A is an error, not a comment.
_FRACTION = re.compile(r"(\.0*)?([eE]\+?0+)?$")  # As in NumPy's 1.000e+00.


def read_samples(path: Path, bits: int) -> Bits:
    """A row for each sample of a serialised dimod SampleSet, or for each line of 0 and 1."""
    text = read_text(path)
    rows = _sample_set(text, path, bits) if text.lstrip().startswith("{") else _lines(text, path, bits)
    if not bits:
        return np.zeros((1, 0), np.int8)  # The one sample that there is cannot be written as a line.
    if not len(rows):
        raise QuboError(f"{path} holds no samples. Give a serialised SampleSet, or lines of {bits} bits.")
    return rows


def as_bits(sample: Mapping[Any, Any] | Iterable[Any], bits: int) -> Bits:
    """One sample: a mapping from variable to value, or the values in order. Spins are taken too."""
    if isinstance(sample, Mapping):
        row = np.array(list(sample.values()))[_columns(sample, bits, "the sample")]
    else:
        row = np.array(list(sample))
    if row.shape != (bits,):
        raise QuboError(f"the sample has the shape {row.shape}, and the QUBO has {bits} bits. Give one sample.")
    return _binary(row, "the sample")


def _sample_set(text: str, path: Path, bits: int) -> Bits:
    samples = parse_sample_set(text, path)
    return _binary(samples.record.sample[:, _columns(samples.variables, bits, str(path))], str(path))


def parse_sample_set(text: str, path: Path) -> Any:
    import dimod

    try:
        stored = json.loads(text)
        if stored.get("type") != "SampleSet":
            raise ValueError(f"its type is {stored.get('type')}")
        return dimod.SampleSet.from_serializable(stored)
    except json.JSONDecodeError as error:
        raise QuboError(f"{path}:{error.lineno}: this is not valid JSON: {error.msg}.") from None
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, OverflowError, RecursionError) as error:
        raise QuboError(
            f"{path} is not a serialised dimod SampleSet ({error}).\n"
            "Write it with json.dump(sampleset.to_serializable(), file)."
        ) from None


def _columns(labels: Iterable[Hashable], bits: int, where: str) -> list[int]:
    """Each bit's place among the labels. Bit 7 may be called 7, "7" or, as in the LP format, "x7"."""
    places = {str(label).removeprefix("x"): place for place, label in enumerate(labels)}
    missing = next((bit for bit in range(bits) if str(bit) not in places), None)
    if missing is not None or len(places) != bits:
        fault = f"has {len(places)} variables" if missing is None else f"lacks variable {missing}"
        raise QuboError(f"{where} {fault}, and this QUBO's are 0 to {bits - 1}. Was another QUBO sampled?")
    return [places[str(bit)] for bit in range(bits)]


def _binary(values: NDArray[Any], where: str) -> Bits:
    if not (np.isin(values, (0, 1)).all() or np.isin(values, (-1, 1)).all()):
        raise QuboError(f"{where} must hold only bits (0 and 1) or only spins (-1 and 1).")
    return np.asarray(values == 1, np.int8)


def _lines(text: str, path: Path, bits: int) -> Bits:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        row: list[int] = []
        words = list(filter(None, _SEPARATORS.split(_COMMENT.split(line)[0])))
        for word in words:
            if not word.strip("01"):
                row += map(int, word)
            elif (bit := _BIT.get(_FRACTION.sub("", word))) is not None:
                row.append(bit)
            else:
                raise QuboError(f"{path}:{number}: {word[:20]!r} is not a bit. A line holds 0 and 1, or -1 and 1.")
        if row and len(row) != bits:
            raise QuboError(f"{path}:{number}: this sample has {len(row)} bits, and the QUBO has {bits}.")
        if row:
            rows.append(row)
    return np.array(rows, np.int8).reshape(len(rows), bits)
