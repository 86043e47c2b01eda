"""The types of a predicate's parameters. Each checks a FlatZinc argument and turns it into the program's terms."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo import limits
from mzn_qubo.flatzinc.model import Expression, IntSet, Variable
from mzn_qubo.lowering.core.builder import Builder, Members, Unsupported
from mzn_qubo.program import Domain, Var

Cells = NDArray[np.int64] | tuple[Var, ...]
"""An array to look into: its numbers when all are constant, and otherwise its variables."""

_SHARED_LENGTH = 8
"""A shorter array is converted faster than it is found again."""


class Mismatch(Exception):
    """An argument is not of its parameter's type."""


@dataclass(frozen=True, slots=True)
class Parameter:
    """`name` is the type as MiniZinc writes it."""

    name: str
    convert: Callable[[Builder, Expression], Any]


def array_of(item: Parameter) -> Parameter:
    convert_item = item.convert

    def convert(builder: Builder, argument: Expression) -> tuple[Any, ...]:
        if type(argument) is not list:
            raise Mismatch
        if len(argument) < _SHARED_LENGTH:
            return tuple([convert_item(builder, each) for each in argument])
        return builder.shared(argument, convert, lambda: tuple([convert_item(builder, each) for each in argument]))

    return Parameter(f"array of {item.name}", convert)


@lru_cache(maxsize=4096)
def domain_of(values: IntSet) -> Domain:
    return Domain.of(values)


def listable(universe: Domain, owner: str) -> Domain:
    """The possible members of a set that needs a Boolean for each."""
    if universe.size > limits.SET_UNIVERSE:
        raise Unsupported(
            f"{owner} {universe.size:,} possible members (limit {limits.SET_UNIVERSE:,}).\nGive it a smaller range."
        )
    return universe


def _integer(builder: Builder, argument: Expression) -> int:
    if type(argument) is not int:
        raise Mismatch
    return argument


def _boolean(builder: Builder, argument: Expression) -> bool:
    if type(argument) is not bool:
        raise Mismatch
    return argument


def _integer_set(builder: Builder, argument: Expression) -> Domain:
    if not isinstance(argument, range | frozenset):
        raise Mismatch
    return domain_of(argument)


def _integer_variable(builder: Builder, argument: Expression) -> Var:
    if type(argument) is Variable and argument.kind == "int":
        return builder.integers[argument.index]
    return builder.constant(_integer(builder, argument))


def _boolean_variable(builder: Builder, argument: Expression) -> Var:
    if type(argument) is Variable and argument.kind == "bool":
        return builder.integers[argument.index]
    return builder.constant(int(_boolean(builder, argument)))


def _set_variable(builder: Builder, argument: Expression) -> Members:
    if type(argument) is Variable and argument.kind == "set":
        return builder.sets[argument.index]
    if not isinstance(argument, range | frozenset):
        raise Mismatch
    return dict.fromkeys(listable(domain_of(argument), "has a set of"), builder.constant(1))


def _set_or_constant(builder: Builder, argument: Expression) -> Members | Domain:
    return (_set_variable if type(argument) is Variable else _integer_set)(builder, argument)


def _cells(variables: Parameter, literal: type) -> Parameter:
    def convert(builder: Builder, argument: Expression) -> Cells:
        if type(argument) is not list:
            raise Mismatch

        def make() -> Cells:
            if all(type(each) is literal for each in argument):
                return np.array(argument, np.int64)
            return tuple(variables.convert(builder, argument))

        return builder.shared(argument, literal, make)

    return Parameter(variables.name, convert)


INT = Parameter("int", _integer)
BOOL = Parameter("bool", _boolean)
SET = Parameter("set of int", _integer_set)
VAR_INT = Parameter("var int", _integer_variable)
VAR_BOOL = Parameter("var bool", _boolean_variable)
VAR_SET = Parameter("var set of int", _set_variable)
ANY_SET = Parameter("var set of int", _set_or_constant)

INTS = array_of(INT)
VAR_INTS = array_of(VAR_INT)
VAR_BOOLS = array_of(VAR_BOOL)
VAR_SETS = array_of(VAR_SET)
INT_CELLS = _cells(VAR_INTS, int)
BOOL_CELLS = _cells(VAR_BOOLS, bool)


def same_length(*arrays: Any) -> None:
    if len({len(array) for array in arrays}) > 1:
        lengths = " and ".join(str(len(array)) for array in arrays)
        raise Unsupported(f"takes arrays of one length, not of {lengths}.")
