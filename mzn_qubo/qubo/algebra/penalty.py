"""A penalty: a sum of factored terms, with the ancillas that it owns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mzn_qubo.program import Origin, Relation
from mzn_qubo.qubo.algebra.form import Bits, Form
from mzn_qubo.qubo.algebra.layout import OVERHEAD, Layout, Run
from mzn_qubo.qubo.algebra.terms import Term


@dataclass(frozen=True, slots=True)
class Energy:
    """A penalty's value at a violation v > 0: (square u^2 + linear u) / 2, where u = (v + shift) / divisor.

    The divisor is the common factor that was taken out of a linear form, so u is whole at any v that occurs.
    """

    square: int
    linear: int
    divisor: int = 1
    shift: int = 0

    def __call__(self, violation: int) -> int | float:
        if not violation:
            return 0
        shifted, below = violation + self.shift, 2 * self.divisor**2
        above = (self.square * shifted + self.linear * self.divisor) * shifted
        return above / below if above % below else above // below


LINEAR = Energy(0, 2)
SQUARED = Energy(2, 0)
TRIANGULAR = Energy(1, 1)


@dataclass(eq=False, slots=True)
class Penalty:
    """Never negative, and at its best ancillas zero exactly where its relation holds.

    One with no relation keeps a register's code valid, or is the objective.
    """

    layout: Layout = field(repr=False)
    origin: Origin
    subject: Callable[[], str]  # Names it in a message.
    relation: Relation | None = None
    energy: Energy = SQUARED
    terms: list[Term] = field(default_factory=list)
    ancillas: int = 0
    stiffness: float = 0  # About how much one flip raises it, where its coefficients would overstate that.
    exact: bool = True  # False for unbalanced penalisation, which keeps neither promise.
    split: bool = (
        False  # Graded, or cut into columns, a network or pairs of tasks: `energy` tells only where it is zero.
    )
    excess: Form | None = None  # For an inequality: the form that it keeps at or below 0.
    monotone: bool = False  # On any bits, at its best ancillas, it rises strictly with a positive excess.
    pressure: int = 1  # What it may charge one variable at a solution, while its ancillas are not yet set.
    gates: list[tuple[int, int, int]] = field(default_factory=list)  # (x, y, z): one term says that bit z is x AND y.

    def add(self, *terms: Term) -> None:
        for term in terms:
            self.layout.foresee(term.size, self.subject)
            self.layout.spend(OVERHEAD + term.work)
            self.layout.terms += term.size
            self.terms.append(term)

    def allocate(self, width: int, role: str, lift: Callable[[Bits], Sequence[int]]) -> int:
        """Take ancillas, whose best values `lift` gives from the earlier bits. Returns the first."""
        kind, index, before = self.origin.kind, self.origin.source, self.ancillas
        self.ancillas += width

        def label(place: int) -> str:
            return f"{kind}{'' if index < 0 else f'[{index}]'}.{role}{before + place}"

        return self.layout.place(Run(width, kind, "ancilla", label, lambda _, bits: lift(bits)))

    def value(self, bits: Bits) -> int:
        """Its exact value at any bits."""
        return sum(term.at(bits) for term in self.terms)
