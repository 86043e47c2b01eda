"""Samples of an exported CQM, turned into rows of whole numbers in the order of its labels."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.errors import QuboError
from mzn_qubo.export.sample_files import parse_sample_set
from mzn_qubo.files.textfile import read_text
from mzn_qubo.limits import EXACT_FLOAT

TOLERANCE = 1e-4
"""Solvers that work in floats leave integers this far from whole."""


def read_cqm_samples(path: Path, labels: Sequence[str]) -> NDArray[np.int64]:
    """A row for each sample of a serialised dimod SampleSet, or for each JSON object from label to value."""
    text = read_text(path)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise QuboError(
            f"{path} is not valid JSON ({error}).\n"
            "Give a CQM's samples as a serialised SampleSet, or as a list of objects from label to value."
        ) from None
    if isinstance(stored, dict) and stored.get("type") == "SampleSet":
        stored = list(parse_sample_set(stored, path).samples(sorted_by=None))
    samples = stored if isinstance(stored, list) else [stored]
    if not samples:
        raise QuboError(f"{path} holds no samples.")
    return np.array([as_row(sample, labels, f"sample {n} of {path}") for n, sample in enumerate(samples, 1)])


def as_row(sample: Mapping[Any, Any], labels: Sequence[str], where: str = "the sample") -> NDArray[np.int64]:
    if not isinstance(sample, Mapping):
        raise QuboError(f"{where} must map each of the CQM's labels to a value.")
    row = []
    for label in labels:
        if label not in sample:
            raise QuboError(f"{where} lacks the variable `{label}`. Was another model sampled?")
        value = float(sample[label]) if isinstance(sample[label], Real) and abs(sample[label]) < EXACT_FLOAT else None
        if value is None or abs(value - round(value)) > TOLERANCE:
            raise QuboError(f"{where} gives `{label}` the value {sample[label]!r:.30}. It takes a whole number.")
        row.append(round(value))
    return np.array(row, np.int64)
