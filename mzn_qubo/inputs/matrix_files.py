"""Reads the formats that `export` writes, each into a dimod `BinaryQuadraticModel`."""

from __future__ import annotations

import io
import json
import math
import re
from collections.abc import Callable

import dimod
import numpy as np

from mzn_qubo import limits
from mzn_qubo.errors import QuboError


def parse(text: str, format: str, name: str) -> dimod.BinaryQuadraticModel:
    """`format` is a suffix without its dot, and `name` is what error messages call the text."""
    try:
        bqm = _READERS[format](text)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RuntimeError) as error:
        raise QuboError(f"{name} cannot be read as a QUBO: {str(error).rstrip('.')}.") from None
    linear, (_, _, biases), offset = bqm.to_numpy_vectors(list(bqm.variables))
    if not (np.isfinite(linear).all() and np.isfinite(biases).all() and math.isfinite(offset)):
        raise QuboError(f"{name} has a coefficient that is infinite or not a number.")
    return bqm


def _dimod(text: str) -> dimod.BinaryQuadraticModel:
    stored = json.loads(text)
    # dimod trusts these, and would read past the end of its arrays.
    size = len(stored["variable_labels"])
    ends = [*stored["quadratic_head"], *stored["quadratic_tail"]]
    if len(stored["linear_biases"]) != size or not all(0 <= end < size for end in ends):
        raise ValueError("its biases do not match its variables")
    return dimod.BQM.from_serializable(stored)


def _qbsolv(text: str) -> dimod.BinaryQuadraticModel:
    bqm, announced, count = None, 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0][0] in "cC#":
            continue
        try:
            if bqm is None:
                if [word.lower() for word in words[:2]] != ["p", "qubo"] or len(words) != 6:
                    raise ValueError("expected `p qubo 0 BITS NODES COUPLERS`")
                bqm, announced = _empty(int(words[3])), int(words[4]) + int(words[5])
            elif len(words) != 3:
                raise ValueError("expected two bits and a coefficient")
            else:
                _add(bqm, int(words[0]), int(words[1]), float(words[2]))
                count += 1
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    if bqm is None:
        raise ValueError("it has no line `p qubo 0 BITS NODES COUPLERS`")
    if count != announced:
        raise ValueError(f"it announces {announced:,} coefficients, and has {count:,}. It may be truncated")
    bqm.offset = _offset(text)
    return bqm


def _matrix_market(text: str) -> dimod.BinaryQuadraticModel:
    """The energy is x'Qx."""
    from scipy.io import mmread
    from scipy.sparse import coo_array

    tidy = "".join(f"{line.strip()}\n" for line in text.split("\n") if line.strip())
    matrix = coo_array(mmread(io.StringIO(tidy)))
    if matrix.shape[0] != matrix.shape[1] or np.iscomplexobj(matrix.data):
        raise ValueError("its matrix is not square and real")
    bqm = _empty(matrix.shape[0])
    for row, column, bias in zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True):
        _add(bqm, row, column, bias)
    bqm.offset = _offset(text)
    return bqm


def _lp(text: str) -> dimod.BinaryQuadraticModel:
    if not re.search(r"(?im)^\s*min(imi[sz]e|imum)?\b", text) or not re.search(r"(?im)^\s*end\s*$", text):
        raise ValueError("it must begin with `Minimize` and finish with `End`")
    cqm = dimod.lp.loads(text)
    if cqm.constraints or any(cqm.vartype(variable) is not dimod.BINARY for variable in cqm.variables):
        raise ValueError("it has constraints, or variables that are not binary")
    bqm = dimod.BQM(dict.fromkeys(cqm.variables, 0), {}, cqm.objective.offset, "BINARY")
    bqm.add_linear_from(cqm.objective.linear)
    bqm.add_quadratic_from(cqm.objective.quadratic)
    numbers = {f"x{bit}": bit for bit in range(bqm.num_variables)}
    return bqm.relabel_variables(numbers) if numbers.keys() == set(bqm.variables) else bqm


def _empty(bits: int) -> dimod.BinaryQuadraticModel:
    if not 0 <= bits <= limits.EXPANDED_TERMS // 10:
        raise ValueError(f"{bits:,} bits are too many")
    return dimod.BQM(bits, "BINARY")


def _add(bqm: dimod.BinaryQuadraticModel, row: int, column: int, bias: float) -> None:
    if min(row, column) < 0 or max(row, column) >= bqm.num_variables:
        raise ValueError(f"the bits are 0 to {bqm.num_variables - 1}")
    if row == column:
        bqm.add_linear(row, bias)
    else:
        bqm.add_quadratic(row, column, bias)


def _offset(text: str) -> float:
    """Neither qbsolv's format nor Matrix Market has a constant term, so `export` puts it in a comment."""
    comment = re.search(r"(?im)^[^\S\n]*[c%][^\S\n]*offset[^\S\n]+([-+]?[\d.]\S*)[^\S\n]*$", text)
    return float(comment[1]) if comment else 0.0


_READERS: dict[str, Callable[[str], dimod.BinaryQuadraticModel]] = {
    "json": _dimod,
    "ising": _dimod,
    "qubo": _qbsolv,
    "mtx": _matrix_market,
    "lp": _lp,
}
