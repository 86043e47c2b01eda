"""Long addition: a sum with large coefficients as columns of digits, each of which hands a carry to the next.

In radix 10, `312 x + 47 y = 359` becomes `2 x - 3 y + 1 = 10 c` and `31 x + 5 y + c = 36`.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from math import log2

from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.layout import Layout

_SMALL_BASES = (2, 3, 5, 6, 7, 10)
"""A radix is a power of one of these. Registers count in twos, and models write numbers in other bases."""

_KNAPSACK_TERMS = 8
_KNAPSACK_SPREAD = 6


def steepness(form: Form, low: int, high: int) -> int:
    """About the greatest coefficient in the square that keeps the form within low..high."""
    largest = max((high - low + 1) // 2, *map(abs, form.coefficients.values()), 1)
    return 2 * largest * max(largest, abs(form.constant - low))


def too_steep(layout: Layout, form: Form, low: int, high: int) -> bool:
    """Whether to split it. Columns cannot improve on coefficients that are digits already."""
    steep, tolerance = steepness(form, low, high), layout.tolerance
    if steep <= tolerance.coefficient:
        return False
    sizes = sorted(map(abs, form.coefficients.values()))
    if not sizes or sizes[-1] <= 2:
        return False
    alike = sizes[-1] <= _KNAPSACK_SPREAD * sizes[len(sizes) // 2]
    knapsack = alike and _KNAPSACK_TERMS <= len(sizes) <= tolerance.terms
    return not knapsack or steep > tolerance.knapsack_coefficient


def lowest_column(layout: Layout, form: Form) -> tuple[Form, int, Form]:
    """(column, radix, rest), such that form = column + radix * rest."""
    layout.spend(8 * len(form))
    rows: dict[int, list[int]] = {}
    for bit, coefficient in form.coefficients.items():
        rows.setdefault(layout.row_of.get(bit, bit), []).append(abs(coefficient))
    radix = _best_radix(frozenset(Counter(map(tuple, rows.values())).items()), layout.tolerance.column_span)
    digits = {bit: _digit(coefficient, radix) for bit, coefficient in form.coefficients.items()}
    rests = {bit: (coefficient - digits[bit]) // radix for bit, coefficient in form.coefficients.items()}
    column = Form({bit: digit for bit, digit in digits.items() if digit}, form.constant % radix)
    rest = Form({bit: size for bit, size in rests.items() if size}, form.constant // radix)
    return column.bounded(*layout.extent(column)), radix, rest.bounded(*layout.extent(rest))


def _digit(number: int, radix: int) -> int:
    """The number itself if it fits in one column, and otherwise its remainder that is nearest to 0."""
    size = abs(number)
    digit = size if size < radix else (size + (radix - 1) // 2) % radix - (radix - 1) // 2
    return digit if number > 0 else -digit


@lru_cache(maxsize=1024)
def _best_radix(rows: frozenset[tuple[tuple[int, ...], int]], span: int) -> int:
    """The radix with the fewest carry bits and torn coefficients for its size, of those whose column fits the span.

    `rows` counts the groups of coefficients of which only one applies at a time.
    """
    largest = max(max(row) for row, _ in rows)
    radices = {base**power for base in _SMALL_BASES for power in range(1, span.bit_length())}
    best, least = 2, float("inf")
    for radix in sorted(radix for radix in radices if radix <= min(largest, span)):
        reach = torn = 0
        for row, count in rows:
            digits = [abs(_digit(size, radix)) for size in row]
            reach += count * max(digits)
            torn += count * sum(0 < digit < size for digit, size in zip(digits, row, strict=True))
        cost = (torn + (reach // radix).bit_length() + 1) / log2(radix)
        if (reach <= span or (radix in _SMALL_BASES and not torn)) and cost <= least:
            best, least = radix, cost
    return best
