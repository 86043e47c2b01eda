"""Comparisons and linear constraints, over integers and Booleans alike."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from mzn_qubo.lowering.core.arguments import INT, INTS, VAR_BOOL, VAR_BOOLS, VAR_INT, VAR_INTS, same_length
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.lowering.core.registry import condition, lowers
from mzn_qubo.program import Linear, Operator, Var

ORDERS: dict[str, tuple[int, Operator, int]] = {
    "eq": (1, "==", 0),
    "ne": (1, "!=", 0),
    "le": (1, "<=", 0),
    "lt": (1, "<=", -1),
    "ge": (-1, "<=", 0),
    "gt": (-1, "<=", -1),
}
"""Each comparison of x with y, as `sign * (x - y) <operator> constant`."""


def compare(sign: int, operator: Operator, constant: int, builder: Builder, x: Var, y: Var) -> Linear:
    return builder.linear(((sign, x), (-sign, y)), operator, constant)


def linear(operator: Operator, builder: Builder, coefficients: tuple[int, ...], xs: tuple[Var, ...], c: int) -> Linear:
    if len(coefficients) != len(xs):
        same_length(coefficients, xs)
    return Linear(coefficients, xs, operator, c)


for _name, _order in ORDERS.items():
    condition(f"int_{_name}", VAR_INT, VAR_INT)(partial(compare, *_order))
    condition(f"bool_{_name}", VAR_BOOL, VAR_BOOL)(partial(compare, *_order))

condition("int_lin_eq", INTS, VAR_INTS, INT)(partial(linear, "=="))
condition("int_lin_ne", INTS, VAR_INTS, INT)(partial(linear, "!="))
condition("int_lin_le", INTS, VAR_INTS, INT)(partial(linear, "<="))
condition("bool_lin_le", INTS, VAR_BOOLS, INT)(partial(linear, "<="))


@condition("bool_lin_eq", INTS, VAR_BOOLS, VAR_INT)
def weighted_count(builder: Builder, coefficients: Sequence[int], xs: Sequence[Var], total: Var) -> Linear:
    same_length(coefficients, xs)
    return builder.linear([*zip(coefficients, xs, strict=True), (-1, total)], "==", 0)


@lowers("bool2int", VAR_BOOL, VAR_INT)
def as_integer(builder: Builder, truth: Var, number: Var) -> None:
    builder.equal(truth, number)
