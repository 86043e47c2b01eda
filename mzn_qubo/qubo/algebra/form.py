"""Affine functions of the bits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd

Bits = Sequence[int]


class Form:
    """constant + sum of coefficient * bit, in exact integers. Never changed once made.

    `floor` and `ceiling` bound it on any bits at all, and decide whether a term can go negative.
    `low` and `high` bound it where the codes are valid, and decide how much slack it needs.
    """

    __slots__ = ("ceiling", "coefficients", "constant", "floor", "high", "low")

    def __init__(self, coefficients: dict[int, int], constant: int = 0, bounds: tuple[int, int] | None = None) -> None:
        self.coefficients = coefficients
        self.constant = constant
        total, size = sum(coefficients.values()), sum(map(abs, coefficients.values()))
        self.floor: int = constant + (total - size) // 2
        self.ceiling: int = self.floor + size
        self.low: int = self.floor if bounds is None else max(bounds[0], self.floor)
        self.high: int = self.ceiling if bounds is None else min(bounds[1], self.ceiling)

    @staticmethod
    def weighted(parts: Iterable[tuple[int, Form]], constant: int = 0) -> Form:
        """constant + sum of scale * form."""
        summed: dict[int, int] = {}
        low = high = constant
        for scale, form in parts:
            for bit, coefficient in form.coefficients.items():
                summed[bit] = summed.get(bit, 0) + scale * coefficient
            constant += scale * form.constant
            low += scale * (form.low if scale > 0 else form.high)
            high += scale * (form.high if scale > 0 else form.low)
        return Form({bit: coefficient for bit, coefficient in summed.items() if coefficient}, constant, (low, high))

    @staticmethod
    def total(forms: Iterable[Form]) -> Form:
        return Form.weighted((1, form) for form in forms)

    @property
    def key(self) -> tuple[int, frozenset[tuple[int, int]]]:
        """Equal for equal functions."""
        return self.constant, frozenset(self.coefficients.items())

    @property
    def step(self) -> int:
        """The greatest divisor of every change in its value."""
        return gcd(*self.coefficients.values()) or 1

    def at(self, bits: Bits) -> int:
        return self.constant + sum([coefficient for bit, coefficient in self.coefficients.items() if bits[bit]])

    def bounded(self, low: int, high: int) -> Form:
        """The same function, known to lie within these bounds on valid codes."""
        return Form(self.coefficients, self.constant, (max(low, self.low), min(high, self.high)))

    def over(self, divisor: int) -> Form:
        """Divided by a divisor of its step, and rounded up: that keeps the truth of `form <= 0`."""
        if divisor == 1:
            return self
        divided = {bit: coefficient // divisor for bit, coefficient in self.coefficients.items()}
        return Form(divided, -(-self.constant // divisor), (-(-self.low // divisor), -(-self.high // divisor)))

    def __add__(self, other: Form | int) -> Form:
        if isinstance(other, Form):
            return Form.weighted(((1, self), (1, other)))
        return Form(self.coefficients, self.constant + other, (self.low + other, self.high + other))

    def __sub__(self, other: Form | int) -> Form:
        return Form.weighted(((1, self), (-1, other))) if isinstance(other, Form) else self + -other

    def __rsub__(self, other: int) -> Form:
        return Form.weighted(((-1, self),), other)

    def __neg__(self) -> Form:
        return 0 - self

    def __rmul__(self, scale: int) -> Form:
        return Form.weighted(((scale, self),))

    def __len__(self) -> int:
        return len(self.coefficients)

    def __repr__(self) -> str:
        return f"Form({self.coefficients}, {self.constant})"


ZERO = Form({})
ONE = Form({}, 1)
