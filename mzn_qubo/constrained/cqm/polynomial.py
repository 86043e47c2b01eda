"""Polynomials of degree at most 2 over a CQM's variables, which are numbered from 0."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

Terms = dict[tuple[int, ...], int]
"""3 + 2 x0 - x0 x4 is {(): 3, (0,): 2, (0, 4): -1}."""


@dataclass(frozen=True, eq=False, slots=True)
class Polynomial:
    """Its value is within low..high wherever the model's constraints hold. The bounds give each big-M."""

    terms: Terms
    low: int
    high: int

    @property
    def quadratic(self) -> bool:
        return any(len(variables) == 2 for variables in self.terms)

    def __add__(self, other: Polynomial | int) -> Polynomial:
        return total([self, _polynomial(other)])

    def __sub__(self, other: Polynomial | int) -> Polynomial:
        return self + -other

    def __rsub__(self, other: int) -> Polynomial:
        return -self + other

    def __neg__(self) -> Polynomial:
        return self * -1

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        """The degrees must add up to at most 2."""
        other = _polynomial(other)
        terms: Terms = defaultdict(int)
        for these, a in self.terms.items():
            for those, b in other.terms.items():
                terms[these + those if these <= those else those + these] += a * b
        corners = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        return Polynomial(terms, min(corners), max(corners))


def constant(value: int) -> Polynomial:
    return Polynomial({(): value} if value else {}, value, value)


def total(parts: Iterable[Polynomial]) -> Polynomial:
    terms: Terms = defaultdict(int)
    low = high = 0
    for part in parts:
        low, high = low + part.low, high + part.high
        for variables, coefficient in part.terms.items():
            terms[variables] += coefficient
    return Polynomial({variables: coefficient for variables, coefficient in terms.items() if coefficient}, low, high)


def _polynomial(value: Polynomial | int) -> Polynomial:
    return value if isinstance(value, Polynomial) else constant(value)
