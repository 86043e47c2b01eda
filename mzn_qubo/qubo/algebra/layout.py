"""Which bit is what, how each follows from the variables' values, and how large the QUBO has grown."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.program import Values
from mzn_qubo.qubo.algebra.form import Bits, Form
from mzn_qubo.qubo.algebra.tolerance import Tolerance

OVERHEAD = 15
"""The work of making any object at all, in units of one coefficient handled."""


@dataclass(frozen=True, slots=True)
class Run:
    """Consecutive bits with one purpose."""

    width: int
    group: str  # The variable, or the kind of constraint, that it is drawn under.
    kind: Literal["register", "ancilla"]
    label: Callable[[int], str]  # The name of its i-th bit.
    lift: Callable[[Values, Bits], Sequence[int]]  # Its bits, given the values and all earlier bits.


@dataclass
class Layout:
    work_limit: float = float("inf")
    tolerance: Tolerance = field(default_factory=Tolerance)
    runs: list[Run] = field(default_factory=list)
    size: int = 0
    terms: int = 0
    work: int = 0
    squares: int = 0  # The sum, over the squared sums, of the greatest number in each one's expansion.
    row_of: dict[int, int] = field(default_factory=dict)  # For each bit of a one-hot row, the row's first bit.
    conjunctions: dict[Hashable, Form] = field(default_factory=dict)  # By the keys of their two factors.
    copies: dict[Hashable, Form] = field(default_factory=dict)  # The binary copies of long factors, by their keys.

    def place(self, run: Run) -> int:
        """Append a run, and return its first bit."""
        self.spend(OVERHEAD)
        self.runs.append(run)
        self.size += run.width
        return self.size - run.width

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.work_limit:
            raise QuboError("the QUBO takes more work to build than was allowed")

    def foresee(self, terms: int, subject: Callable[[], str]) -> None:
        """Refuse if so many more terms would pass the limit."""
        if self.terms + terms > limits.EXPANDED_TERMS:
            raise QuboError(
                f"{subject()} takes the QUBO to {self.terms + terms:,} terms, too many to expand "
                f"(limit {limits.EXPANDED_TERMS:,}).\n"
                "Use --sampler anneal, which needs no matrix, or tighten the domains, or try another --encoding."
            )

    def extent(self, form: Form) -> tuple[int, int]:
        """The least and the greatest value of a form, where no one-hot row has two bits set."""
        lows: dict[int, int] = {}
        highs: dict[int, int] = {}
        for bit, coefficient in form.coefficients.items():
            row = self.row_of.get(bit, bit)
            lows[row], highs[row] = min(lows.get(row, 0), coefficient), max(highs.get(row, 0), coefficient)
        return form.constant + sum(lows.values()), form.constant + sum(highs.values())

    def lift(self, values: Values) -> list[int]:
        bits: list[int] = []
        for run in self.runs:
            bits.extend(run.lift(values, bits))
        return bits

    def labels(self) -> list[str]:
        labels: dict[str, None] = {}
        for run in self.runs:
            for place in range(run.width):
                label = run.label(place)
                while label in labels:
                    label = f"{label}#{len(labels)}"
                labels[label] = None
        return list(labels)
