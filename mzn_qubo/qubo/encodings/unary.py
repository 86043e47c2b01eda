"""Unary: the value is the least one plus the number of bits that are set, in any order."""

from __future__ import annotations

from collections.abc import Sequence

from mzn_qubo.qubo.encodings.code import Counting


class Unary(Counting):
    name = "unary"

    @property
    def width(self) -> int:
        return self.span

    @property
    def steps(self) -> Sequence[int]:
        return [self.stride] * self.span

    def write(self, value: int) -> list[int]:
        count = (value - self.offset) // self.stride
        return [1] * count + [0] * (self.span - count)

    def suffix(self, place: int) -> str:
        return f".unit{place}"
