"""A program under construction, with the expressions that many predicates share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from mzn_qubo.lowering.core.grid import Grid
from mzn_qubo.options import Options
from mzn_qubo.program import (
    BOOLEAN,
    INFINITY,
    Compare,
    Domain,
    Element,
    Function,
    Infeasible,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Operator,
    Product,
    Program,
    Sum,
    Table,
    Var,
)
from mzn_qubo.program.kinds.linear import Terms

if TYPE_CHECKING:
    from fractions import Fraction

T = TypeVar("T")

Members = dict[int, Var]
"""A set: for each possible member, in rising order, the 0/1 variable that says whether it is in."""


class Real(NamedTuple):
    """A float that is within `error` of `scale * variable`. The scale is positive."""

    variable: Var
    scale: Fraction
    error: float = 0.0


class Unsupported(Exception):
    """A constraint that cannot be lowered. The message continues a sentence that starts with its name."""


class TooFine(Unsupported):
    """The same, where a coarser grid for the free floats may help."""


EXPANSION = 4_000_000
"""Relations that one constraint may become, and possible members of all set variables together."""


def check_expansion(count: int, what: str, advice: str = "Give its variables tighter bounds.") -> None:
    if count > EXPANSION:
        raise Unsupported(f"needs {count:,} {what} (limit {EXPANSION:,}).\n{advice}")


def span(low: int, high: int) -> Domain:
    """An interval, unbounded on any side that reaches infinity."""
    return Domain.between(-INFINITY if abs(low) >= INFINITY else low, INFINITY if abs(high) >= INFINITY else high)


class Builder:
    """Each method that returns a variable has defined it, so no expression adds anything to search."""

    def __init__(self, options: Options, grid: Grid | None = None) -> None:
        self.options, self.grid = options, grid or Grid()
        self.program = Program()
        self.domains = self.program.domains
        self.constant = self.program.constant
        self.restrict = self.program.restrict
        self.require = self.program.require
        self.define = self.program.define
        # What stands for each FlatZinc variable, by its index.
        self.integers: dict[int, Var] = {}
        self.sets: dict[int, Members] = {}
        self.reals: dict[int, Real] = {}
        self.steps: dict[int, Fraction] = {}  # Of the floats on a grid.
        self.cost: tuple[Real, Fraction] | None = None  # A float objective, as what varies and a constant.
        self.indicators: dict[tuple[Var, int], Var] = {}
        self._shared: dict[Hashable, tuple[object, Any]] = {}

    def shared(self, source: object, key: Hashable, make: Callable[[], T]) -> T:
        """Work on an array, done once however many constraints mention that array."""
        found = self._shared.get((id(source), key))
        if found is None:
            # Holding the source keeps its id from being used again.
            found = self._shared[id(source), key] = (source, make())
        result: T = found[1]
        return result

    def approximate(self, note: str) -> None:
        if note not in self.program.approximations:
            self.program.approximations += (note,)

    def failure(self) -> Infeasible:
        return Infeasible(self.program.approximations)

    def magnitude(self, x: Var) -> int:
        return max(-self.domains[x].low, self.domains[x].high)

    def at_least(self, x: Var, low: int) -> None:
        self.restrict(x, Domain.between(low, INFINITY))

    def equal(self, x: Var, y: Var) -> None:
        if self.domains[y].fixed:
            self.restrict(x, self.domains[y])
        elif x != y:
            self.require(Linear((1, -1), (x, y), "==", 0))

    def linear(self, terms: Terms, operator: Operator, constant: int) -> Linear:
        """`sum of terms <operator> constant`, with the fixed variables moved to the right."""
        coefficients, variables = [], []
        for coefficient, x in terms:
            domain = self.domains[x]
            if domain.size == 1:
                constant -= coefficient * domain.low
            elif coefficient:
                coefficients.append(coefficient)
                variables.append(x)
        return Linear(tuple(coefficients), tuple(variables), operator, constant)

    def affine(self, terms: Terms, offset: int = 0) -> Sum:
        form = self.linear(terms, "==", -offset)
        return Sum(form.coefficients, form.variables, -form.constant)

    def new(self, function: Function, domain: Domain) -> Var:
        target = self.program.variable(domain)
        self.define(target, function)
        return target

    def _evident(self, condition: Linear) -> Var | None:
        """The truth of a condition, where that needs no new variable."""
        if not condition.variables:
            return self.constant(int(not condition.violation(())))
        if condition.coefficients == (1,) and condition.constant == 1 and condition.operator == "==":
            return condition.variables[0] if self.domains[condition.variables[0]] == BOOLEAN else None
        return None

    def reify(self, target: Var, condition: Linear) -> None:
        """Make a 0/1 variable the truth of a condition."""
        coefficients, variables = condition.coefficients, condition.variables
        if len(variables) < 2:
            evident = self._evident(condition)
            if evident is not None:
                self.equal(target, evident)
                return
            if coefficients == (1,) and condition.operator == "==":
                self.indicators.setdefault((variables[0], condition.constant), target)
        self.define(target, Compare(coefficients, variables, condition.operator, condition.constant))

    def truth(self, condition: Linear) -> Var:
        target = self._evident(condition)
        if target is None:
            target = self.program.variable(BOOLEAN)
            self.reify(target, condition)
        return target

    def test(self, terms: Terms, operator: Operator, constant: int) -> Var:
        return self.truth(self.linear(terms, operator, constant))

    def indicator(self, x: Var, value: int) -> Var:
        """[x = value]. On a one-hot register this is one of its own bits."""
        domain = self.domains[x]
        if value not in domain or domain.fixed:
            return self.constant(int(value in domain))
        known = self.indicators.get((x, value))
        return self.truth(Linear((1,), (x,), "==", value)) if known is None else known

    def all_of(self, truths: Sequence[Var]) -> Var:
        return truths[0] if len(truths) == 1 else self.test([(-1, b) for b in truths], "<=", -len(truths))

    def any_of(self, truths: Sequence[Var]) -> Var:
        return truths[0] if len(truths) == 1 else self.test([(-1, b) for b in truths], "<=", -1)

    def total(self, terms: Terms, offset: int = 0) -> Var:
        function = self.affine(terms, offset)
        if not function.variables:
            return self.constant(function.offset)
        if function.coefficients == (1,) and not function.offset:
            return function.variables[0]
        low = high = function.offset
        for coefficient, x in zip(function.coefficients, function.variables, strict=True):
            domain = self.domains[x]
            if not domain.bounded:
                return self.new(function, span(-INFINITY, INFINITY))
            low += coefficient * (domain.low if coefficient > 0 else domain.high)
            high += coefficient * (domain.high if coefficient > 0 else domain.low)
        return self.new(function, span(low, high))

    def product(self, x: Var, y: Var) -> Var:
        a, b = self.domains[x], self.domains[y]
        if a.fixed or b.fixed:
            return self.total([(a.low, y)] if a.fixed else [(b.low, x)])
        corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high]
        return self.new(Product((x, y)), span(0 if x == y else min(corners), max(corners)))

    def maximum(self, xs: Sequence[Var]) -> Var:
        domains = [self.domains[x] for x in xs]
        return self.new(Maximum(tuple(xs)), span(max(d.low for d in domains), max(d.high for d in domains)))

    def minimum(self, xs: Sequence[Var]) -> Var:
        domains = [self.domains[x] for x in xs]
        return self.new(Minimum(tuple(xs)), span(min(d.low for d in domains), min(d.high for d in domains)))

    def absolute(self, x: Var) -> Var:
        return self.new(Maximum((x, self.total([(-1, x)]))), span(0, self.magnitude(x)))

    def clamp(self, x: Var, low: int, high: int) -> Var:
        if self.domains[x].low < low:
            x = self.maximum([x, self.constant(low)])
        return self.minimum([x, self.constant(high)]) if self.domains[x].high > high else x

    def element(self, index: Var, items: Sequence[Var], first: int) -> Var:
        domains = [self.domains[x] for x in items]
        hull = span(min(d.low for d in domains), max(d.high for d in domains))
        return self.new(Element(index, tuple(items), first), hull)

    def choose(self, condition: Var, then: Var, otherwise: Var) -> Var:
        return self.element(condition, (otherwise, then), 0)

    def lookup(self, xs: Sequence[Var], table: Table) -> Var:
        domain = self.shared(table, "values", table.image)
        return self.new(Lookup(tuple(xs), table), domain)
