"""The file formats of a matrix. In each, variable i is bit i, and every bit appears."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mzn_qubo import limits
from mzn_qubo.errors import QuboError

if TYPE_CHECKING:
    from mzn_qubo.qubo.matrix.sparse import Matrix

_CHUNK = 65536


class Format(NamedTuple):
    suffix: str
    write: Callable[[Matrix], Iterator[str]]


def _dimod(matrix: Matrix) -> Iterator[str]:
    yield json.dumps(matrix.to_bqm().to_serializable()) + "\n"


def _ising(matrix: Matrix) -> Iterator[str]:
    """dimod's JSON over spins, with s = 2x - 1."""
    # The fields and the offset are sums of quarters, and this bounds four times any of them.
    if 4 * abs(matrix.offset) + 2 * abs(matrix.linear).sum() + abs(matrix.quadratic).sum() > limits.EXACT_FLOAT:
        raise QuboError(
            "the Ising fields are sums too large to be exact in float64.\n"
            "Export another format, or give --penalty a smaller number."
        )
    yield json.dumps(matrix.to_bqm().change_vartype("SPIN", inplace=False).to_serializable()) + "\n"


def _qbsolv(matrix: Matrix) -> Iterator[str]:
    yield f"c offset {_number(matrix.offset)}\n"
    yield f"p qubo 0 {matrix.bits} {matrix.bits} {len(matrix.quadratic)}\n"
    yield from _entries(matrix, first=0)


def _matrix_market(matrix: Matrix) -> Iterator[str]:
    """Upper triangular, so that the energy is x'Qx + offset."""
    yield "%%MatrixMarket matrix coordinate real general\n"
    yield f"% offset {_number(matrix.offset)}\n"
    yield f"{matrix.bits} {matrix.bits} {matrix.bits + len(matrix.quadratic)}\n"
    yield from _entries(matrix, first=1)


def _lp(matrix: Matrix) -> Iterator[str]:
    """CPLEX's LP format, in which a quadratic objective is written doubled, as `[ ... ] / 2`."""
    yield "Minimize\n obj:\n"
    for bit, bias in enumerate(matrix.linear.tolist()):
        yield f" {_signed(bias)} x{bit}\n"
    if len(matrix.quadratic):
        yield " + [\n"
        for row, column, bias in _couplers(matrix):
            yield f" {_signed(2 * bias)} x{row} * x{column}\n"
        yield " ] / 2\n"
    yield f" {_signed(matrix.offset)}\nSubject To\nBinary\n"
    for bit in range(matrix.bits):
        yield f" x{bit}\n"
    yield "End\n"


def _entries(matrix: Matrix, first: int) -> Iterator[str]:
    for bit, bias in enumerate(matrix.linear.tolist(), first):
        yield f"{bit} {bit} {_number(bias)}\n"
    for row, column, bias in _couplers(matrix):
        yield f"{row + first} {column + first} {_number(bias)}\n"


def _couplers(matrix: Matrix) -> Iterator[tuple[int, int, float]]:
    for start in range(0, len(matrix.quadratic), _CHUNK):
        parts = (array[start : start + _CHUNK].tolist() for array in (matrix.rows, matrix.columns, matrix.quadratic))
        yield from zip(*parts, strict=True)


def _number(value: float) -> str:
    return str(int(value)) if value == int(value) else repr(float(value))


def _signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'} {_number(abs(value))}"


FORMATS = {
    "json": Format(".json", _dimod),
    "qubo": Format(".qubo", _qbsolv),
    "lp": Format(".lp", _lp),
    "mtx": Format(".mtx", _matrix_market),
    "ising": Format(".ising", _ising),
}

SUFFIXES = {name: known.suffix for name, known in FORMATS.items()} | {"cqm": ".cqm"}
"""Of every format that `export` writes. A CQM is not a matrix, and dimod writes it."""

ALIASES = {"dimod": "json", "bqm": "json", "qbsolv": "qubo", "matrix-market": "mtx"}


def format_for(path: Path, warn: Callable[[str], None]) -> str:
    """The format that the suffix names, or else JSON."""
    for name, suffix in SUFFIXES.items():
        if suffix == path.suffix.lower():
            return name
    suffixes = ", ".join(SUFFIXES.values())
    warn(f"the name {path.name} says no format, so it gets dimod's JSON. Give --format, or end it in {suffixes}.")
    return "json"
