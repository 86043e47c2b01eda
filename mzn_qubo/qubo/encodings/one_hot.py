"""One-hot: a bit for each value, kept valid by (sum of bits - 1)^2."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.terms import Term, square
from mzn_qubo.qubo.encodings.code import Indicating


class OneHot(Indicating):
    name = "one-hot"

    @property
    def width(self) -> int:
        return self.domain.size

    @property
    def offset(self) -> int:
        # Measuring from the median keeps the coefficients of a squared sum small.
        return self.values[(self.width - 1) // 2]

    @cached_property
    def steps(self) -> Sequence[int]:
        offset = self.offset
        return [value - offset for value in self.values]

    def write(self, value: int) -> list[int]:
        return [int(value == member) for member in self.values]

    def suffix(self, place: int) -> str:
        return f"={self.values[place]}"

    def invalidity(self, start: int, scale: int = 1) -> list[Term]:
        return [square(Form(dict.fromkeys(range(start, start + self.width), 1), -1), scale)]

    def weigh(self, start: int, costs: Sequence[int]) -> Form:
        return Form({bit: cost for bit, cost in enumerate(costs, start) if cost}, 0, (min(costs), max(costs)))

    def indicator(self, start: int, places: Sequence[int]) -> Form:
        return Form({start + place: 1 for place in places}, 0, (0, 1))
