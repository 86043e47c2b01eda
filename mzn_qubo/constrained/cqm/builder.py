"""A CQM under construction: its variables and rows, and the polynomial that stands for each program variable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import dimod

from mzn_qubo import limits
from mzn_qubo.constrained.cqm.polynomial import Polynomial, constant, total
from mzn_qubo.errors import QuboError
from mzn_qubo.program import Domain, Linear, Program, Sum, Var

MOST_TERMS = 10_000_000
"""They take about 2 GB while the model is built."""


class Builder:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.cqm: Any = dimod.ConstrainedQuadraticModel()
        self.labels: list[str] = []
        self.values = {v: constant(domain.low) for v, domain in enumerate(program.domains) if domain.fixed}
        self.indicators: dict[Var, dict[int, Polynomial]] = {}  # Of one-hot variables: a binary for each value.
        self.subject = "domain"  # What the next rows stand for. Their labels begin with it.
        self._sizes: list[int] = []  # The greatest absolute value of each CQM variable.
        self._factors: dict[Var, Polynomial] = {}
        self._names: Counter[str] = Counter()
        self._terms = 0

    def integer(self, low: int, high: int, name: str = "_ancilla") -> Polynomial:
        """A new variable of the CQM."""
        if low == high:
            return constant(low)
        self._sizes.append(_exact(max(-low, high)))
        self._names[name] += 1
        self.labels.append(name if self._names[name] == 1 else f"{name}#{self._names[name]}")
        kind = "BINARY" if (low, high) == (0, 1) else "INTEGER"
        self.cqm.add_variable(kind, self.labels[-1], lower_bound=low, upper_bound=high)
        return Polynomial({(len(self.labels) - 1,): 1}, low, high)

    def choice(self, names: Iterable[str]) -> list[Polynomial]:
        """New binaries, of which exactly one is 1. The solver is told so, and calls them a discrete variable."""
        if len(names := list(names)) == 1:
            return [constant(1)]
        self.spend(len(names))
        binaries = [self.integer(0, 1, name) for name in names]
        self.cqm.add_discrete(self.labels[-len(names) :], label=self._row_label(), check_overlaps=False)
        return binaries

    def declare(self, variable: Var, one_hot: bool) -> Polynomial:
        """Give a program variable CQM variables of its own."""
        domain, name = self.program.domains[variable], self.program.names[variable] or f"_auxiliary{variable}"
        if domain.size == 2:
            higher = self.integer(0, 1, name if (domain.low, domain.high) == (0, 1) else f"{name}={domain.high}")
            self.indicators[variable] = {domain.low: 1 - higher, domain.high: higher}
        elif one_hot:
            if domain.size > limits.REGISTER_BITS:
                raise QuboError(
                    f"`{name}` has {domain.size:,} values, and the CQM needs a binary variable for each "
                    f"(limit {limits.REGISTER_BITS:,}).\nGive it tighter bounds, or use --sampler leap-stride."
                )
            binaries = self.choice(f"{name}={value}" for value in domain)
            self.indicators[variable] = dict(zip(domain, binaries, strict=True))
        else:
            self.values[variable] = self.confined(self.integer(domain.low, domain.high, name), domain)
            return self.values[variable]
        terms = total(binary * value for value, binary in self.indicators[variable].items()).terms
        self.values[variable] = Polynomial(terms, domain.low, domain.high)
        return self.values[variable]

    def confined(self, value: Polynomial, domain: Domain) -> Polynomial:
        """Require a value to be in a domain. Where that has holes, binaries choose one of its intervals."""
        chosen = list(zip(self.choice(["_interval"] * len(domain.intervals)), domain.intervals, strict=True))
        self.require(total(binary * low for binary, (low, _) in chosen) - value)
        self.require(value - total(binary * high for binary, (_, high) in chosen))
        return Polynomial(value.terms, domain.low, domain.high)

    def require(self, row: Polynomial, sense: Literal["<=", "=="] = "<=") -> None:
        """row <= 0, or row == 0."""
        if row.high <= 0 and (sense == "<=" or row.low >= 0):
            return
        self.spend(len(row.terms))
        self.cqm.add_constraint_from_iterable(self._labelled(row), sense, -row.terms.get((), 0), self._row_label())

    def require_if(self, condition: Polynomial, row: Polynomial) -> None:
        """row <= 0 where a 0/1 condition is 1."""
        if row.high > 0:
            self.require(row - (1 - condition) * row.high)

    def minimise(self, objective: Polynomial) -> None:
        self.cqm.set_objective(self._labelled(objective))
        self.cqm.objective.offset = objective.terms.get((), 0)

    def sum_of(self, form: Sum | Linear) -> Polynomial:
        """A sum's value, or the left side of a constraint less its right side."""
        parts = [
            self.values[v] if coefficient == 1 else self.values[v] * coefficient for coefficient, v in form.terms()
        ]
        return total([*parts, constant(form.offset if isinstance(form, Sum) else -form.constant)])

    def named(self, value: Polynomial) -> Polynomial:
        """The same value in at most one variable, so that it can be multiplied."""
        if sum(map(len, value.terms)) <= 1:
            return value
        variable = self.integer(value.low, value.high)
        self.require(value - variable, "==")
        return variable

    def factor(self, variable: Var) -> Polynomial:
        if variable not in self._factors:
            self._factors[variable] = self.named(self.values[variable])
        return self._factors[variable]

    def not_positive(self, value: Polynomial) -> Polynomial:
        """1 if value <= 0, and otherwise 0."""
        if value.high <= 0 or value.low > 0:
            return constant(int(value.high <= 0))
        truth = self.integer(0, 1)
        self.require_if(truth, value)
        self.require_if(1 - truth, 1 - value)
        return truth

    def is_zero(self, value: Polynomial) -> Polynomial:
        return Polynomial((self.not_positive(value) - self.not_positive(value + 1)).terms, 0, 1)

    def among(self, variable: Var, values: Iterable[int]) -> Polynomial:
        """1 if a variable has one of some distinct values, and otherwise 0."""
        binaries = self.indicators.get(variable)
        parts = (
            binaries[value] if binaries else self.is_zero(self.values[variable] - value)
            for value in values
            if value in self.program.domains[variable]
        )
        count = total(parts)
        return Polynomial(count.terms, 0, min(1, count.high))

    def spend(self, terms: int) -> None:
        self._terms += terms
        if self._terms > MOST_TERMS:
            raise QuboError(
                f"the CQM would have more than {MOST_TERMS:,} terms.\nUse --sampler leap-stride, decompose or anneal."
            )

    def _row_label(self) -> str:
        return f"{self.subject}#{len(self.cqm.constraint_labels)}"

    def _labelled(self, row: Polynomial) -> Iterator[tuple[Any, ...]]:
        """The terms as dimod takes them, without the constant."""
        labels, sizes, magnitude = self.labels, self._sizes, abs(row.terms.get((), 0))
        for variables, coefficient in row.terms.items():
            if len(variables) == 2:
                first, second = variables
                magnitude += abs(coefficient) * sizes[first] * sizes[second]
                yield labels[first], labels[second], coefficient
            elif variables:
                magnitude += abs(coefficient) * sizes[variables[0]]
                yield labels[variables[0]], coefficient
        _exact(magnitude)


def _exact(magnitude: int) -> int:
    if magnitude >= limits.EXACT_FLOAT:
        raise QuboError(
            f"the CQM would hold numbers up to {magnitude:.1e}, too large to be exact in float64.\n"
            "Give the variables tighter bounds, or give a coarser --float-precision."
        )
    return magnitude
