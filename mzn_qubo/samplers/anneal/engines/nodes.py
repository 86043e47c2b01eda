"""Each relation as a node of the kernel's network: its kind, and the numbers that the kind reads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import sqrt
from typing import Any, NamedTuple, TypeVar

from mzn_qubo import program as ir
from mzn_qubo.program import Domain, Table, Var
from mzn_qubo.samplers.anneal.detect.families import DENSE_SPAN, extent

Domains = Sequence[Domain]


class Node(NamedTuple):
    kind: str  # A class in penalties/*.pxi.
    registers: Sequence[Var]
    constant: int = 0
    data: Sequence[int] | Table = ()
    scale: float = 1.0  # The size of a typical violation. The node's first weight is 1 / scale.


Builder = TypeVar("Builder", bound=Callable[[Any, Domains], Node])
BUILDERS: dict[type, Callable[[Any, Domains], Node]] = {}


def builds(*types: type) -> Callable[[Builder], Builder]:
    def register(builder: Builder) -> Builder:
        BUILDERS.update(dict.fromkeys(types, builder))
        return builder

    return register


def node_of(relation: ir.Expression, domains: Domains) -> Node:
    return BUILDERS[type(relation)](relation, domains)


def step_size(coefficients: Sequence[int], variables: Sequence[Var], domains: Domains) -> float:
    """How far a move typically shifts a sum: between one step of a variable and its whole range."""
    total = 0.0
    for coefficient, variable in zip(coefficients, variables):  # noqa: B905
        domain = domains[variable]
        total += abs(coefficient) * sqrt(domain.high - domain.low)
    return total / len(variables) if total > len(variables) else 1.0


def bounds(form: ir.Sum | ir.Linear, domains: Domains) -> tuple[int, int]:
    """The least and greatest value of a linear form's terms."""
    low = high = 0
    for coefficient, variable in zip(form.coefficients, form.variables, strict=True):
        ends = coefficient * domains[variable].low, coefficient * domains[variable].high
        low, high = low + min(ends), high + max(ends)
    return low, high


def fits(function: ir.Sum, target: Domain, domains: Domains) -> bool:
    """Whether a sum is within the target's domain at any values of its variables."""
    low, high = bounds(function, domains)
    return Domain.between(low + function.offset, high + function.offset) <= target


@builds(ir.Definition)
def definition(relation: ir.Definition, domains: Domains) -> Node:
    node = node_of(relation.function, domains)
    target = domains[relation.target]
    if isinstance(relation.function, ir.Sum) and len(node.registers) <= 2 and fits(relation.function, target, domains):
        return node._replace(kind="ShortSum")
    if node.scale == 1 and target.high - target.low > 1:
        return node._replace(scale=sqrt(target.high - target.low))
    return node


@builds(ir.Sum)
def total(function: ir.Sum, domains: Domains) -> Node:
    scale = step_size(function.coefficients, function.variables, domains)
    return Node("Sum", function.variables, function.offset, function.coefficients, scale)


@builds(ir.Compare)
def comparison(function: ir.Compare, domains: Domains) -> Node:
    if function.operator != "<=" and function.coefficients in ((1,), (-1,)):
        value, domain = function.constant * function.coefficients[0], domains[function.variables[0]]
        if value in domain and domain.high - domain.low < DENSE_SPAN // 16:
            return Node("Indicator", function.variables, value, (function.operator == "!=",))
    kind = {"<=": "IsAtMost", "==": "IsEqual", "!=": "IsUnequal"}[function.operator]
    return Node(kind, function.variables, function.constant, function.coefficients)


@builds(ir.Linear)
def linear(relation: ir.Linear, domains: Domains) -> Node:
    kind = {"<=": "AtMost", "==": "Equal", "!=": "IsEqual"}[relation.operator]
    scale = 1.0 if relation.operator == "!=" else step_size(relation.coefficients, relation.variables, domains)
    return Node(kind, relation.variables, relation.constant, relation.coefficients, scale)


@builds(ir.AnyOf)
def any_of(relation: ir.AnyOf, domains: Domains) -> Node:
    coefficients: list[int] = []
    parts: list[int] = []
    for alternative in relation.alternatives:
        parts += (len(coefficients), len(coefficients) + len(alternative.variables), alternative.constant)
        coefficients += alternative.coefficients
    if not parts:
        return Node("Equal", (), 1)
    reaches = [max(1, bounds(each, domains)[1] - each.constant) for each in relation.alternatives]
    # Scale each alternative's greatest excess up to half of the greatest of all.
    factors = [max(1, max(reaches) // (2 * each)) for each in reaches]
    steps = (step_size(each.coefficients, each.variables, domains) for each in relation.alternatives)
    scale = min(step * factor for step, factor in zip(steps, factors, strict=True))
    return Node("AnyOf", relation.variables, len(relation.alternatives), coefficients + parts + factors, sqrt(scale))


@builds(ir.Product, ir.Quotient)
def arithmetic(function: ir.Product | ir.Quotient, domains: Domains) -> Node:
    return Node(type(function).__name__, function.variables)


@builds(ir.Maximum, ir.Minimum)
def extremum(function: ir.Maximum | ir.Minimum, domains: Domains) -> Node:
    return Node("Extremum", function.variables, 1 if isinstance(function, ir.Maximum) else -1)


@builds(ir.Element)
def element(function: ir.Element, domains: Domains) -> Node:
    return Node("Element", function.variables, function.first)


@builds(ir.Lookup, ir.Forbid)
def lookup(relation: ir.Lookup | ir.Forbid, domains: Domains) -> Node:
    return Node("Lookup", relation.variables, 0, relation.table, sqrt(max(1, relation.table.high)))


def conditional(relation: ir.Forbid, place: int, equation: ir.Compare, domains: Domains) -> Node:
    """A table, graded by the equation whose truth is its variable at `place`."""
    scale = sqrt(step_size(equation.coefficients, equation.variables, domains))
    return Node("Conditional", (*relation.variables, *equation.variables), place, relation.table, scale)


@builds(ir.Tuples, ir.Nogoods)
def rows(relation: ir.Tuples | ir.Nogoods, domains: Domains) -> Node:
    if not relation.rows:
        return Node("Equal", (), isinstance(relation, ir.Tuples))
    columns = [value for column in zip(*relation.rows, strict=True) for value in column]
    return Node(type(relation).__name__, relation.variables, len(relation.rows), columns)


@builds(ir.AllDifferent)
def distinct(relation: ir.AllDifferent, domains: Domains) -> Node:
    low, span = extent(relation.variables, domains)
    kind = "Distinct" if span <= max(DENSE_SPAN, 8 * len(relation.variables)) else "SparseDistinct"
    return Node(kind, relation.variables, len(relation.excepted), (*sorted(relation.excepted), low, span))


@builds(ir.Circuit)
def circuit(relation: ir.Circuit, domains: Domains) -> Node:
    return Node("Circuit", relation.variables, relation.first)


@builds(ir.Cumulative)
def cumulative(relation: ir.Cumulative, domains: Domains) -> Node:
    first, span = extent(relation.starts, domains)
    longest = max((domains[v].high for v in relation.durations), default=0)
    heaviest = max((domains[v].high for v in relation.demands), default=0)
    scale = max(1.0, heaviest * sqrt(longest))
    return Node("Cumulative", relation.variables, len(relation.starts), (first, span + longest), scale)
