"""FlatZinc's float builtins, and the only tolerances that the checker has."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence

from mzn_qubo.flatzinc.checker.registry import Test, define
from mzn_qubo.flatzinc.model import FloatSet, IntSet

FLOAT_TOLERANCE = 1e-8
"""How far `=`, `<=` and a domain may miss, as a share of the largest term, or absolutely where all are below 1.

It is there for float64's rounding alone. A reified comparison that is false must have a negation that passes.
"""

STRICT_MARGIN = 1e-13
"""How far the sides of `<` and `!=` must differ, as a share of the largest term: 3 * 0.1 is not other than 0.3."""

# Each takes the excess of the left side over the right, then the tolerance and the margin at their scale.
_COMPARISONS: dict[str, Callable[[float, float, float], bool]] = {
    "eq": lambda excess, slack, margin: abs(excess) <= slack,
    "le": lambda excess, slack, margin: excess <= slack,
    "ge": lambda excess, slack, margin: excess >= -slack,
    "ne": lambda excess, slack, margin: abs(excess) > margin,
    "lt": lambda excess, slack, margin: excess < -margin,
    "gt": lambda excess, slack, margin: excess > margin,
}
_NEGATIONS = {"eq": "ne", "ne": "eq", "le": "gt", "gt": "le", "lt": "ge", "ge": "lt"}


def _compare(name: str, terms: Sequence[float]) -> bool:
    """The sum of the terms, against zero."""
    largest = max(map(abs, terms))
    if largest == math.inf:
        largest = 0.0
    # Whole numbers have no rounding, so a difference of 1 always counts.
    margin = min(STRICT_MARGIN * largest, 0.5)
    try:
        return _COMPARISONS[name](math.fsum(terms), FLOAT_TOLERANCE * max(1.0, largest), margin)
    except (OverflowError, ValueError):
        return False


def close(x: float, y: float) -> bool:
    return x == y or _compare("eq", (x, -y))


def differs(x: float, y: float) -> bool:
    return _compare("ne", (x, -y))


def _pair(name: str) -> Test:
    return lambda x, y: _compare(name, (x, -y))


def _linear(name: str) -> Test:
    return lambda coefficients, xs, constant: _compare(name, [*map(operator.mul, coefficients, xs), -constant])


for _name, _negation in _NEGATIONS.items():
    define(f"float_{_name}", "float float", _pair(_name), _pair(_negation))
    define(f"float_lin_{_name}", "float[n] float[n] float", _linear(_name), _linear(_negation))


def _function(compute: Callable[..., float]) -> Test:
    """The last argument is the function of the others, which are in its domain."""

    def holds(*given: float) -> bool:
        try:
            return close(compute(*given[:-1]), given[-1])
        except (ArithmeticError, ValueError):
            return False

    return holds


for _name in ("sqrt", "exp", "log2", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh"):
    define(f"float_{_name}", "float float", _function(getattr(math, _name)))
for _name in ("asin", "acos", "atan", "asinh", "acosh", "atanh"):
    define(f"float_{_name}", "float float", _function(getattr(math, _name)))
define("float_ln", "float float", _function(math.log))
define("float_abs", "float float", _function(abs))
define("float_times", "float float float", _function(operator.mul))
define("float_div", "float float float", _function(operator.truediv))
define("float_pow", "float float float", _function(math.pow))
define("float_max", "float float float", _function(max))
define("float_min", "float float float", _function(min))
define("float_plus", "float float float", lambda x, y, z: _compare("eq", (x, y, -z)))
define("float_minus", "float float float", lambda x, y, z: _compare("eq", (x, -y, -z)))
define("int2float", "int float", lambda x, y: float(x) == y)
define("array_float_maximum", "float float[]", lambda y, xs: bool(xs) and close(max(xs), y))
define("array_float_minimum", "float float[]", lambda y, xs: bool(xs) and close(min(xs), y))
define(
    "array_float_element array_var_float_element array_var_float_element_nonshifted",
    "int float[] float",
    lambda index, items, result: 1 <= index <= len(items) and close(items[index - 1], result),
)


def _floor(x: float, y: int) -> bool:
    # A value that rounding has left just short of an integer may count as that integer.
    return y - FLOAT_TOLERANCE <= x < y + 1


define("float_floor", "float int", _floor)
define("float_ceil", "float int", lambda x, y: _floor(-x, -y))
define("float_round", "float int", lambda x, y: _floor(abs(x) + 0.5, y if x >= 0 else -y))


def _intervals(members: FloatSet | IntSet) -> Iterable[tuple[float, float]]:
    if isinstance(members, FloatSet):
        return members.intervals
    return [(members.start, members.stop - 1)] if isinstance(members, range) else [(m, m) for m in members]


def within(x: float, members: FloatSet | IntSet) -> bool:
    return any(
        low <= x <= high or (low <= high and (close(x, low) or close(x, high))) for low, high in _intervals(members)
    )


def _outside(x: float, members: FloatSet | IntSet) -> bool:
    return all(_compare("lt", (x, -low)) or _compare("gt", (x, -high)) for low, high in _intervals(members))


def _paired(ends: Sequence[float]) -> FloatSet:
    return FloatSet(tuple(zip(ends[::2], ends[1::2], strict=True)))


define("float_set_in", "float floats", within, _outside)
define("float_dom", "float float[]", lambda x, e: within(x, _paired(e)), lambda x, e: _outside(x, _paired(e)))
define("float_in", "float float float", lambda x, *e: within(x, _paired(e)), lambda x, *e: _outside(x, _paired(e)))
