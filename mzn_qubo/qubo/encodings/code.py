"""What every encoding offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from math import gcd
from typing import ClassVar

from mzn_qubo.program import Domain
from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.terms import Term


class Code(ABC):
    """A way to write the values of one domain in bits. On valid codes, value = offset + sum of step * bit."""

    name: ClassVar[str]

    def __init__(self, domain: Domain) -> None:
        self.domain = domain

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of bits. It must be cheap for any domain, since limits are checked against it."""

    @property
    @abstractmethod
    def steps(self) -> Sequence[int]: ...

    @abstractmethod
    def write(self, value: int) -> list[int]: ...

    @abstractmethod
    def suffix(self, place: int) -> str:
        """What follows the variable's name in the label of a bit."""

    @property
    def offset(self) -> int:
        return self.domain.low

    def invalidity(self, start: int, scale: int = 1) -> list[Term]:
        """Terms over the bits from `start`, which are zero on valid codes and at least `scale` on others."""
        return []

    def form(self, start: int) -> Form:
        steps = {bit: step for bit, step in enumerate(self.steps, start) if step}
        return Form(steps, self.offset, (self.domain.low, self.domain.high))


class Counting(Code):
    """Counts strides from the least value, so every code is in bounds, but one may fall in a hole."""

    @cached_property
    def stride(self) -> int:
        if any(low < high for low, high in self.domain.intervals):
            return 1
        return gcd(*(value - self.domain.low for value in self.domain)) or 1

    @property
    def span(self) -> int:
        return (self.domain.high - self.domain.low) // self.stride

    @property
    def has_holes(self) -> bool:
        return self.domain.size <= self.span


class Indicating(Code):
    """Has a form for each value, which is 1 on that value's code and 0 on the other valid ones."""

    @cached_property
    def values(self) -> list[int]:
        return list(self.domain)

    @abstractmethod
    def weigh(self, start: int, costs: Sequence[int]) -> Form:
        """The form that is costs[i] on the code of the i-th value."""

    @abstractmethod
    def indicator(self, start: int, places: Sequence[int]) -> Form:
        """The form that is 1 on the codes of the values at these places, and 0 on the others."""
