"""Domain-wall: bit i says "above the i-th value", kept valid by the sum of bit[i + 1] (1 - bit[i]).

The difference of two neighbours indicates a value. On an invalid code it can be -1, as many times
as the validity penalty counts. Two values take one bit, and have no invalid code.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from mzn_qubo.qubo.algebra.form import Form
from mzn_qubo.qubo.algebra.terms import Pattern, Stamp, Term, affine
from mzn_qubo.qubo.encodings.code import Indicating


class DomainWall(Indicating):
    name = "domain-wall"

    @property
    def width(self) -> int:
        return self.domain.size - 1

    @cached_property
    def steps(self) -> Sequence[int]:
        return [above - below for below, above in pairwise(self.values)]

    def write(self, value: int) -> list[int]:
        return [int(value > member) for member in self.values[:-1]]

    def suffix(self, place: int) -> str:
        return f"{'=' if self.width == 1 else '>='}{self.values[place + 1]}"

    def invalidity(self, start: int, scale: int = 1) -> list[Term]:
        if self.width < 2:
            return []
        later = Form(dict.fromkeys(range(start + 1, start + self.width), scale))
        return [affine(later), Stamp(self._neighbours, start, start + 1, scale)]

    @cached_property
    def _neighbours(self) -> Pattern:
        places = np.arange(self.width - 1, dtype=np.int32)
        return Pattern(places, places, np.full(len(places), -1, dtype=np.int64))

    def weigh(self, start: int, costs: Sequence[int]) -> Form:
        rises = {bit: above - below for bit, (below, above) in enumerate(pairwise(costs), start) if above != below}
        return Form(rises, costs[0], (min(costs), max(costs)))

    def indicator(self, start: int, places: Sequence[int]) -> Form:
        chosen = set(places)
        rises = {start + place - 1: 1 for place in places if place > 0 and place - 1 not in chosen}
        width = self.width
        falls = {start + place: -1 for place in places if place < width and place + 1 not in chosen}
        return Form(rises | falls, int(0 in chosen), (0, 1))
