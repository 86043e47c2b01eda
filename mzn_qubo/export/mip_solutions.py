"""The .sol files in which MIP solvers answer our LP export, whose variables are x0, x1, ...

Gurobi, HiGHS and SCIP write `x3 1` on a line, CBC puts a row number before that, and CPLEX writes XML.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.export.samples import Bits

TOLERANCE = 1e-4
"""How far from 0 or 1 a solver may leave a binary variable."""

_ENTRY = re.compile(r"(?m)^[^\S\n]*(?:\*\*)?[^\S\n]*(?P<row>\d+[^\S\n]+)?x(?P<bit>\d+)[^\S\n]+(?![x\s])(?P<value>\S+)")
_HEADING = re.compile(r"(?im)^(?:solution status:|objective value:|=obj=|model status|\w.* - objective value |<\?xml)")
_REFUSAL = re.compile(r"(?i)infeasible|no solution available|# Primal solution values\s+None")


def recognises(text: str) -> bool:
    entry = _ENTRY.search(text)
    return bool(_HEADING.search(text) or (entry and not entry["value"][0].isalpha()))


def read(text: str, path: Path, bits: int) -> Bits:
    """A row for each solution. Only CPLEX writes several in one file."""
    if text.lstrip().startswith("<"):
        rows = [_row(entries, path, bits, sparse=False) for entries in _xml(text, path)]
        return np.array(rows, np.int8).reshape(len(rows), bits)
    primal = re.split(r"# (?:Dual solution values|Basis)", text)[0]  # HiGHS names each variable again after these.
    entries = list(_ENTRY.finditer(primal))
    if not entries and (_REFUSAL.search(text) or "objective" not in text.lower()):
        raise QuboError(f"{path} holds no solution: it gives no value for any of x0 to x{bits - 1}.")
    # SCIP and CBC leave out the zeros. From any other file, a variable is missing only if it was cut short.
    sparse = any(entry["row"] for entry in entries) or all(entry["value"].strip("-0.") for entry in entries)
    return np.array([_row([(entry["bit"], entry["value"]) for entry in entries], path, bits, sparse)], np.int8)


def _xml(text: str, path: Path) -> Iterator[list[tuple[str, str]]]:
    from xml.etree import ElementTree

    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise QuboError(f"{path} is not valid XML: {error}.") from None
    for listed in root.iter("variables"):
        named = [(re.fullmatch(r"x(\d+)", each.get("name", "")), each.get("value", "")) for each in listed]
        yield [(name[1], value) for name, value in named if name]


def _row(entries: Iterable[tuple[str, str]], path: Path, bits: int, sparse: bool) -> list[int]:
    found: dict[int, int] = {}
    for name, value in entries:
        if int(name) >= bits:
            raise QuboError(f"{path} has x{name}, and this QUBO's are x0 to x{bits - 1}. Was another QUBO solved?")
        if int(name) in found:
            raise QuboError(f"{path} gives x{name} twice. Give one solution in a file.")
        found[int(name)] = _bit(value, f"{path}: x{name}")
    if not sparse and (missing := next((bit for bit in range(bits) if bit not in found), None)) is not None:
        raise QuboError(f"{path} lacks x{missing}, and this QUBO's are x0 to x{bits - 1}. Was another QUBO solved?")
    return [found.get(bit, 0) for bit in range(bits)]


def _bit(value: str, where: str) -> int:
    try:
        number = float(value.replace(",", "."))
    except ValueError:
        raise QuboError(f"{where} is {value[:20]!r}, which is not a number.") from None
    if not min(abs(number), abs(number - 1)) <= TOLERANCE:
        raise QuboError(f"{where} is {value[:20]}, and not 0 or 1. Was only the relaxation solved?")
    return round(number)
