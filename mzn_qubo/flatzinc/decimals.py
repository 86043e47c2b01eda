"""The number that a float in FlatZinc stands for.

MiniZinc computes in float64 and prints 16 digits, so `0.7 - 0.2` arrives as 0.4999999999999999.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

# Significant digits, and how far from such a decimal a float may be. The shorter the decimal, the further: in each
# case, about one arbitrary number in several thousand is that near by chance.
_AFTER_ONE_ROUNDING = ((12, 1e-15),)
_AFTER_CANCELLATION = (*_AFTER_ONE_ROUNDING, (9, 1e-13), (6, 1e-11))


def is_typed(number: float) -> bool:
    """Whether it shows no trace of rounding: a whole number, or a decimal of at most 12 digits."""
    return (abs(number) < 2**53 and number == int(number)) or float(f"{number:.11e}") == number


@lru_cache(maxsize=65536)
def meant(number: float, cancellation: bool = True) -> Fraction | None:
    """The short decimal or simple fraction that a finite float is, up to rounding. None if it is neither.

    With `cancellation`, it may be a difference such as `100.1 - 100.0`, which has lost several digits.

    >>> meant(0.4999999999999999), meant(2 / 3), meant(2**0.5)
    (Fraction(1, 2), Fraction(2, 3), None)
    """
    if abs(number) < 2**53 and number == int(number):
        return Fraction(int(number))
    for digits, tolerance in _AFTER_CANCELLATION if cancellation else _AFTER_ONE_ROUNDING:
        short = f"{number:.{digits - 1}e}"
        if abs(float(short) - number) <= min(tolerance * abs(number), max(1e-9, 1e-15 * abs(number))):
            return Fraction(short)
    simple = Fraction(number).limit_denominator(100_000)
    if abs(simple.numerator) * simple.denominator <= 10**10 and math.isclose(simple, number, rel_tol=1e-14):
        return simple
    return None


def unrounded(number: float) -> float:
    """The float nearest to what was meant. What is left when terms cancel, such as 4.440892098500626e-16, is 0."""
    if abs(number) < 1e-322 or (abs(number) < 1e-12 and meant(number) is None):
        return 0.0
    return float(meant(number) or number)


def printed(number: float) -> float:
    """As MiniZinc writes it. Two or three floats can share their 16 digits."""
    return float(f"{number:.16g}")
