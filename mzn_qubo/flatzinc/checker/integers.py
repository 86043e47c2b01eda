"""FlatZinc's integer builtins."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from operator import mul

from mzn_qubo.flatzinc.checker.registry import checks, define

for _name in ("eq", "ne", "le", "lt", "ge", "gt"):
    define(f"int_{_name}", "int int", getattr(operator, _name))

define("int_lin_eq", "int[n] int[n] int", lambda a, xs, c: sum(map(mul, a, xs)) == c)
define("int_lin_ne", "int[n] int[n] int", lambda a, xs, c: sum(map(mul, a, xs)) != c)
define("int_lin_le", "int[n] int[n] int", lambda a, xs, c: sum(map(mul, a, xs)) <= c)
define("int_lin_lt", "int[n] int[n] int", lambda a, xs, c: sum(map(mul, a, xs)) < c)
define("int_lin_ge", "int[n] int[n] int", lambda a, xs, c: sum(map(mul, a, xs)) >= c)
define("int_lin_gt", "int[n] int[n] int", lambda a, xs, c: sum(map(mul, a, xs)) > c)

define("int_abs", "int int", lambda x, y: abs(x) == y)
define("int_negate", "int int", lambda x, y: -x == y)
define("int_plus", "int int int", lambda x, y, z: x + y == z)
define("int_minus", "int int int", lambda x, y, z: x - y == z)
define("int_times", "int int int", lambda x, y, z: x * y == z)
define("int_max", "int int int", lambda x, y, z: max(x, y) == z)
define("int_min", "int int int", lambda x, y, z: min(x, y) == z)
define("array_int_maximum", "int int[]", lambda y, xs: max(xs, default=None) == y)
define("array_int_minimum", "int int[]", lambda y, xs: min(xs, default=None) == y)


def _remainder(x: int, y: int) -> int:
    """It has the dividend's sign."""
    return x % abs(y) if x >= 0 else -(-x % abs(y))


define("int_mod", "int int int", lambda x, y, z: y != 0 and _remainder(x, y) == z)
define("int_div", "int int int", lambda x, y, z: y != 0 and y * z + _remainder(x, y) == x)


@checks("int_pow int_pow_fixed", "int int int")
def _power(base: int, exponent: int, result: int) -> bool:
    """A negative exponent gives 1 div base^-exponent."""
    if abs(base) == 1:
        return result == (base if exponent % 2 else 1)
    if exponent < 0:
        return base != 0 and result == 0
    if base != 0 and exponent > result.bit_length():  # Too large to be equal, and perhaps to compute.
        return False
    return bool(base**exponent == result)


@checks("array_int_element array_var_int_element array_var_int_element_nonshifted", "int int[] int")
@checks("array_bool_element array_var_bool_element array_var_bool_element_nonshifted", "int bool[] bool")
def _element(index: int, items: Sequence[int], result: int) -> bool:
    return 1 <= index <= len(items) and items[index - 1] == result
