"""Self-bounding binary: the steps 1, 2, 4, ... and a remainder, so that they sum to the range.

For 0..10 they are 1, 2, 4, 3. No code is out of bounds, so an interval needs no penalty.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from mzn_qubo.qubo.encodings.code import Counting


class Binary(Counting):
    name = "binary"

    @property
    def width(self) -> int:
        return self.span.bit_length()

    @cached_property
    def steps(self) -> Sequence[int]:
        powers = [self.stride << place for place in range(self.width - 1)]
        return [*powers, self.stride * self.span - sum(powers)] if self.span else []

    def write(self, value: int) -> list[int]:
        if not self.span:
            return []
        powers, count = self.width - 1, (value - self.offset) // self.stride
        last = count >> powers
        count -= last * self.steps[-1] // self.stride
        return [*(count >> place & 1 for place in range(powers)), last]

    def suffix(self, place: int) -> str:
        return f".bit{place}"
