"""Weighted Max-SAT: a weight, literals and 0 for each clause.

After `p wcnf VARIABLES CLAUSES [TOP]`, a clause of weight TOP or more is hard. The 2022 form has no
header, a line for each clause, and `h` for a hard one's weight. After `p cnf` every weight is 1.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from mzn_qubo.errors import QuboError
from mzn_qubo.wcsp.instance import VARIABLES, CostFunction, Instance
from mzn_qubo.wcsp.words import Words, is_integer


class _Header(NamedTuple):
    weighted: bool = True
    variables: int | None = None
    clauses: int | None = None
    top: int | None = None


class _Clause(NamedTuple):
    weight: int | None  # None if it is hard.
    literals: list[int]
    line: int


def parse_cnf(text: str, source: str) -> Instance:
    """With no header, each clause's first literal would be taken for its weight."""
    if not re.search(r"(?mi)^\s*p\s", text):
        raise QuboError(
            f"{source}: the header `p cnf VARIABLES CLAUSES` is missing.\n"
            "Add it or, if each clause begins with its weight, name the file .wcnf."
        )
    return parse_wcnf(text, source)


def parse_wcnf(text: str, source: str) -> Instance:
    lines = [[] if line.lstrip()[:1] in ("c", "C") else line.split() for line in text.split("\n")]
    if ["%"] in lines:  # SATLIB's mark for the end.
        del lines[lines.index(["%"]) :]
    first = next((number for number, line in enumerate(lines) if line), None)
    if first is None:
        raise QuboError(f"{source}:1: the file has neither a header nor a clause. It may be truncated.")
    header = _Header()
    if lines[first][0] in ("p", "P"):
        header = _header(lines[first], f"{source}:{first + 1}")
        lines[first] = []
    clauses = list(_clauses(Words(lines, source), header))
    top = 1 + sum(clause.weight or 0 for clause in clauses)
    functions = tuple(
        CostFunction(
            tuple([abs(literal) - 1 for literal in literals]),
            0,
            {tuple([int(literal < 0) for literal in literals]): top if weight is None else weight},
            line,
        )
        for weight, literals, line in clauses
    )
    variables = header.variables or 1 + max((max(function.scope, default=-1) for function in functions), default=-1)
    return Instance((2,) * variables, functions, top, "wcnf")


def _header(line: list[str], place: str) -> _Header:
    kind, numbers = "".join(line[1:2]).lower(), line[2:]
    lengths = {"wcnf": (2, 3), "cnf": (2,)}.get(kind, ())
    if len(numbers) not in lengths or not all(is_integer(word) and int(word) >= 0 for word in numbers):
        raise QuboError(f"{place}: the header must be `p wcnf VARIABLES CLAUSES`, with or without a top weight.")
    if int(numbers[0]) > VARIABLES:
        raise QuboError(f"{place}: {int(numbers[0]):,} variables are more than the limit of {VARIABLES:,}.")
    return _Header(kind == "wcnf", *map(int, numbers))


def _clauses(words: Words, header: _Header) -> Iterator[_Clause]:
    count = 0
    greatest = VARIABLES if header.variables is None else header.variables
    while words.left:
        start, count = words.place, count + 1
        what = f"clause {count:,}"
        if header.clauses is not None and count > header.clauses:
            raise words.error(
                f"the header announces {header.clauses:,} clauses, but more follows them. Correct the header.", start
            )
        weight = _weight(words, header, what)
        try:
            end = words.words.index("0", words.place)
        except ValueError:
            end = len(words.words)
        literals = words.integers(end + 1 - words.place, what)[:-1]
        line = words.line(start)
        # With no count to compare, a lost 0 would silently join two clauses.
        if header.clauses is None and words.line(end) != line:
            raise words.error(f"{what} does not end with 0 on its line. Add the 0.", start)
        for literal in literals:
            if not 1 <= abs(literal) <= greatest:
                raise words.error(f"{what} has the literal {literal}, but variables are 1..{greatest:,}.", start)
        yield _Clause(weight, literals, line)
    if count < (header.clauses or 0):
        raise words.truncated(f"clause {count + 1:,} of {header.clauses:,}")


def _weight(words: Words, header: _Header, what: str) -> int | None:
    if words.peek() in ("h", "H"):
        words.place += 1
        return None
    if not header.weighted:
        return 1
    weight = words.integer(what)
    if weight < 0:
        raise words.error(f"{what} has a negative weight. Each clause starts with its weight, or `h`.", words.place - 1)
    return None if header.top is not None and weight >= header.top else weight
