"""Variables whose every value has an indicator."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.qubo.algebra.form import ZERO, Form
from mzn_qubo.qubo.algebra.penalty import Penalty
from mzn_qubo.qubo.encodings import Indicating, OneHot


@dataclass(frozen=True, eq=False)
class Basis:
    """One-hot or domain-wall bits, whose valid codes are the states 0 .. size - 1."""

    code: Indicating
    start: int
    validity: Penalty | None = None  # At least the code's invalidity. None if every code is valid.

    @property
    def size(self) -> int:
        return self.code.domain.size

    @property
    def one_hot(self) -> bool:
        return isinstance(self.code, OneHot)

    @property
    def signed(self) -> bool:
        """Whether an indicator can be negative, on an invalid code."""
        return not self.one_hot and self.size > 2

    @property
    def bits(self) -> range:
        return range(self.start, self.start + self.code.width)

    def weigh(self, costs: Sequence[int]) -> Form:
        return self.code.weigh(self.start, costs)


@dataclass(frozen=True, eq=False)
class Choice:
    """A variable that takes values[i] in state i of a basis. A function of it shares that basis, for free."""

    basis: Basis
    values: NDArray[np.int64]

    @staticmethod
    def of(basis: Basis) -> Choice:
        return Choice(basis, basis.code.domain.array())

    @cached_property
    def key(self) -> bytes:
        return self.values.tobytes()

    @cached_property
    def flags(self) -> dict[int, Form]:
        """The indicator of each value that it can take."""
        states = defaultdict(list)
        for state, value in enumerate(self.values.tolist()):
            states[value].append(state)
        return {value: self.basis.code.indicator(self.basis.start, places) for value, places in states.items()}

    def flag(self, value: int) -> Form:
        return self.flags.get(value, ZERO)

    def where(self, holds: NDArray[np.bool_]) -> Form:
        """The indicator of the states at which `holds` is true."""
        return self.basis.code.indicator(self.basis.start, np.flatnonzero(holds).tolist())

    @cached_property
    def form(self) -> Form:
        values: list[int] = self.values.tolist()
        # From the commonest value, or the median, the form is sparsest and its coefficients least.
        distinct, counts = np.unique(self.values, return_counts=True)
        commonest = distinct[counts == counts.max()]
        centre = int(commonest[(len(commonest) - 1) // 2])
        if distinct.tolist() == [0, 1] and counts[0] > 1:
            centre = 0  # One minus several bits could be negative, and a flag should not be.
        return self.basis.weigh([value - centre for value in values]) + centre
