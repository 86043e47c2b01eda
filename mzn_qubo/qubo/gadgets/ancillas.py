"""Integers that a penalty adds for its own use, in binary."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from mzn_qubo.program import Domain
from mzn_qubo.qubo.algebra.form import Bits, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.encodings import Binary

Rule = Callable[[Bits], int]
"""An ancilla's best value, given the earlier bits."""


@lru_cache(maxsize=4096)
def binary_code(low: int, high: int) -> Binary:
    return Binary(Domain.between(low, max(low, high)))


def place(penalty: Penalty, code: Binary, role: str, rule: Rule) -> int:
    return penalty.allocate(code.width, role, lambda bits: code.write(code.domain.nearest(rule(bits))))


def integer(penalty: Penalty, low: int, high: int, rule: Rule, role: str = "value") -> Form:
    """An unconstrained ancilla in low..high."""
    code = binary_code(low, high)
    return code.form(place(penalty, code, role, rule))
