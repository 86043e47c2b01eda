"""Which function writes the penalty of each kind of relation, and of each kind of definition."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from mzn_qubo.program import Relation
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.registers.scope import Scope

Writer = Callable[[Scope, Penalty, Any], None]
"""Adds a relation's terms to its penalty, and sets the penalty's `energy`."""

Computer = Callable[[Scope, Penalty, Any, Form | None], Form]
"""Returns a form that equals a function wherever the terms that it adds are zero.

It is given the target's form when that can hold every value of the function, and may return that.
"""

WRITERS: dict[type, Writer] = {}
COMPUTERS: dict[type, Computer] = {}

_W = TypeVar("_W", bound=Writer)
_C = TypeVar("_C", bound=Computer)


def write_each(scope: Scope, penalty: Penalty, parts: Iterable[Relation]) -> None:
    """Write one penalty as the sum of those of several relations."""
    for part in parts:
        WRITERS[type(part)](scope, penalty, part)
    penalty.split, penalty.excess, penalty.monotone = True, None, False


def penalises(relation: type) -> Callable[[_W], _W]:
    def register(writer: _W) -> _W:
        WRITERS[relation] = writer
        return writer

    return register


def computes(function: type) -> Callable[[_C], _C]:
    def register(computer: _C) -> _C:
        COMPUTERS[function] = computer
        return computer

    return register
