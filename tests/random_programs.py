"""Seeded tiny programs, raw and in normal form, and brute force to judge what is done to them."""

from __future__ import annotations

import itertools
import math
import os
import random
from collections.abc import Iterator, Sequence

from mzn_qubo import limits
from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    AnyOf,
    Circuit,
    Compare,
    Cumulative,
    Definition,
    Domain,
    Element,
    Forbid,
    Function,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Nogoods,
    Origin,
    Product,
    Program,
    Quotient,
    Relation,
    Sum,
    Table,
    Tuples,
    Var,
)

FUNCTIONS = (Sum, Compare, Product, Quotient, Maximum, Minimum, Element, Lookup)
CONSTRAINTS = (Linear, AnyOf, Forbid, Tuples, Nogoods, AllDifferent, Circuit, Cumulative)


def seeds(count: int) -> range:
    """The first few, or for a longer hunt the range that MZN_QUBO_SEEDS gives as `start:stop`."""
    return range(*map(int, os.environ.get("MZN_QUBO_SEEDS", f"0:{count}").split(":")))


class Builder:
    """Adds random relations to a program. Unless `normal`, they may repeat variables and use constants."""

    def __init__(self, seed: int, normal: bool) -> None:
        self.random = random.Random(seed)
        self.normal = normal
        self.program = Program()
        self.pool: list[Var] = []

    def domain(self) -> Domain:
        low = self.random.randint(-3, 2)
        if self.random.random() < 0.3:
            return BOOLEAN
        if self.random.random() < 0.3:
            return Domain.of(self.random.sample(range(low, low + 6), 3))
        return Domain.between(low, low + self.random.randint(1, 3))

    def variable(self, domain: Domain) -> Var:
        self.pool.append(self.program.variable(domain, f"x{len(self.program.domains)}"))
        return self.pool[-1]

    def pick(self, fewest: int, most: int) -> tuple[Var, ...]:
        count = self.random.randint(fewest, most)
        if self.normal or (count <= len(self.pool) and self.random.random() < 0.7):
            return tuple(self.random.sample(self.pool, min(count, len(self.pool))))
        return tuple(self.random.choices([*self.pool, self.program.constant(self.random.randint(-1, 2))], k=count))

    def within(self, allowed: Domain, otherwise: Domain) -> Var:
        """A variable whose values are all `allowed`: an old one if there is any."""
        fitting = [v for v in self.pool if self.program.domains[v] <= allowed]
        return self.random.choice(fitting) if fitting else self.variable(otherwise)

    def small(self) -> Var:
        if self.random.random() < 0.6:
            return self.program.constant(self.random.randint(0, 2))
        return self.within(Domain.between(0, 4), Domain.between(1, 2))

    def point(self, variables: Sequence[Var]) -> tuple[int, ...]:
        return tuple(self.random.choice(list(self.program.domains[v])) for v in variables)

    def coefficients(self, count: int) -> tuple[int, ...]:
        return tuple(self.random.choices([1, 1, 1, -1, -1, 2, -2, 3] + [0] * (not self.normal), k=count))

    def linear(self, operators: Sequence[str] = ("==", "<=", "<=", "!=")) -> Linear:
        variables = self.pick(1, 3)
        coefficients = self.coefficients(len(variables))
        constant = sum(c * value for c, value in zip(coefficients, self.point(variables), strict=True))
        return Linear(coefficients, variables, self.random.choice(operators), constant)

    def table(self, entries: Sequence[int]) -> tuple[tuple[Var, ...], Table]:
        variables = self.pick(1, 2)
        axes = [self.program.domains[v] for v in variables]
        return variables, Table.of(axes, self.random.choices(entries, k=math.prod(axis.size for axis in axes)))

    def function(self, kind: type) -> Function:
        if kind is Sum:
            linear = self.linear()
            return Sum(linear.coefficients, linear.variables, self.random.randint(-2, 2))
        if kind is Compare:
            linear = self.linear()
            return Compare(linear.coefficients, linear.variables, linear.operator, linear.constant)
        if kind is Quotient:
            return Quotient((*self.pick(1, 1), self.within(Domain.between(-9, 9).without(0), Domain.of([-2, 1, 2]))))
        if kind is Element:
            index = self.within(Domain.between(-1, 3), Domain.between(1, 3))
            span = self.program.domains[index]
            return Element(index, tuple(self.pick(1, 1)[0] for _ in range(span.low, span.high + 1)), span.low)
        if kind is Lookup:
            return Lookup(*self.table([-2, 0, 0, 1, 1, 3]))
        return kind(self.pick(2, 2 if kind is Product else 3))

    def constraint(self, kind: type) -> Relation:
        if kind is Linear:
            return self.linear()
        if kind is AnyOf:
            return AnyOf(tuple(self.linear(["<="]) for _ in range(self.random.randint(2, 3))))
        if kind is Forbid:
            return Forbid(*self.table([0, 0, 0, 0, 1, 2]))
        if kind is AllDifferent:
            return AllDifferent(self.pick(2, 4), frozenset([0] if self.random.random() < 0.3 else []))
        if kind is Circuit:
            return self.circuit()
        if kind is Cumulative:
            starts = self.pick(2, 3)
            durations, demands = (tuple(self.small() for _ in starts) for _ in range(2))
            return Cumulative(starts, durations, demands, self.small())
        variables = self.pick(3 if self.normal else 1, 4)
        return kind(variables, tuple(sorted({self.point(variables) for _ in range(self.random.randint(1, 9))})))

    def circuit(self) -> Circuit:
        first = self.random.randint(0, 1)
        size = self.random.randint(3 if self.normal else 2, 4)
        nodes = Domain.between(first, first + size - 1)
        if self.normal:
            return Circuit(tuple(self.variable(nodes.without(node)) for node in nodes), first)
        return Circuit(
            tuple(self.pick(1, 1)[0] if self.random.random() < 0.3 else self.variable(nodes) for _ in nodes), first
        )

    def define(self, kind: type) -> None:
        function = self.function(kind)
        inputs = sorted(set(function.variables))
        grid = itertools.product(*(self.program.domains[v] for v in inputs))
        image = Domain.of(function.value(dict(zip(inputs, point, strict=True))) for point in grid)
        if kind is Compare:
            domain = BOOLEAN
        elif kind is not Sum and kind is not Product and self.random.random() < 0.5:
            domain = image
        else:
            domain = Domain.between(image.low, image.high)
        if domain.size > 2 and self.random.random() < 0.3 and not (self.normal and kind is Lookup):
            domain = domain.without(self.random.choice(list(domain)))
        if domain.size > 16 or (self.normal and domain.fixed):
            return
        claimed = not self.normal and self.random.random() < 0.2
        self.program.define(self.pick(1, 1)[0] if claimed else self.variable(domain), function)

    def build(self, functions: Sequence[type], constraints: Sequence[type]) -> Program:
        program = self.program
        for _ in range(self.random.randint(2, 4)):
            self.variable(self.domain())
        kinds = self.random.choices(constraints, k=self.random.randint(1, 3)) if constraints else []
        # A circuit comes first so that definitions can use its variables. A second one would be slow to enumerate.
        required = [self.circuit()] if Circuit in kinds else []
        for kind in self.random.choices(functions, k=self.random.randint(0, 4)) if functions else []:
            program.origin = Origin(kind.__name__, len(program.relations))
            self.define(kind)
        for relation in required + [self.constraint(kind) for kind in kinds if kind is not Circuit]:
            program.origin = Origin(type(relation).__name__, len(program.relations))
            program.require(relation)
        if self.random.random() < 0.6:
            variables = self.pick(1, 4)
            program.objective = Sum(self.coefficients(len(variables)), variables, self.random.randint(-2, 2))
        if self.random.random() < 0.3:
            program.decisions = set(self.pick(1, 3))
        return program


def raw_program(seed: int, functions: Sequence[type] = FUNCTIONS, constraints: Sequence[type] = CONSTRAINTS) -> Program:
    """As lowering might leave it: with double and cyclic definitions, constants and repeated variables."""
    return Builder(seed, normal=False).build(functions, constraints)


def normal_program(
    seed: int, functions: Sequence[type] = FUNCTIONS, constraints: Sequence[type] = CONSTRAINTS
) -> Program:
    """In normal form, but not simplified: it may have no solution, and a target's domain may lack some values."""
    return Builder(seed, normal=True).build(functions, constraints)


def solutions(program: Program) -> list[tuple[int, ...]]:
    """Every solution of a bounded program without substitutions, trusting no definition."""
    due: list[list[Relation]] = [[] for _ in range(len(program.domains) + 1)]
    for relation in program.relations:
        due[max(relation.variables, default=-1) + 1].append(relation)
    partial = [] if any(relation.violation(()) for relation in due[0]) else [()]
    for domain, relations in zip(program.domains, due[1:], strict=True):
        extended = ((*values, value) for values in partial for value in domain)
        partial = [values for values in extended if not any(relation.violation(values) for relation in relations)]
    return partial


def states(program: Program) -> Iterator[list[int]]:
    """In normal form, every assignment of the free variables with the others derived, valid or not."""
    free = program.free_variables()
    values = [domain.low for domain in program.domains]
    for point in itertools.product(*(program.domains[v] for v in free)):
        for variable, value in zip(free, point, strict=True):
            values[variable] = value
        yield program.derive(values)


def restored_solutions(program: Program) -> list[tuple[int, ...]]:
    """In normal form, every solution, with the substituted variables restored."""
    return [tuple(program.restore(values)) for values in states(program) if not program.broken(values)]


def assert_normal_form(program: Program) -> None:
    """Check each line of `Program`'s docstring."""
    domains = program.domains
    assert len(program.names) == len(domains)
    assert all(domain and max(-domain.low, domain.high) <= limits.MAGNITUDE for domain in domains)

    substituted = {definition.target for definition in program.substitutions}
    definitions = program.definitions()
    defined = {definition.target for definition in definitions}
    assert len(substituted) == len(program.substitutions)
    assert len(defined) == len(definitions)
    assert not defined & substituted
    assert not any(domains[target].fixed for target in defined)
    assert list(program.relations)[: len(definitions)] == definitions

    pending = defined | substituted
    for definition in (*definitions, *reversed(program.substitutions)):
        assert pending.isdisjoint(definition.function.variables), definition
        pending.remove(definition.target)
        _assert_total(domains, definition.function)

    parts = [relation.function if isinstance(relation, Definition) else relation for relation in program.relations]
    parts += [linear for part in parts if isinstance(part, AnyOf) for linear in part.alternatives]
    for part in parts + ([program.objective] if program.objective else []):
        assert substituted.isdisjoint(part.variables), part
        _assert_tidy(domains, part)

    for definition in definitions:
        if isinstance(definition.function, Lookup):
            assert Domain.of(definition.function.table.cells.flat) <= domains[definition.target], definition
        if isinstance(definition.function, Compare):
            assert domains[definition.target] == BOOLEAN, definition

    for circuit in (part for part in parts if isinstance(part, Circuit)):
        nodes = Domain.between(circuit.first, circuit.first + len(circuit.variables) - 1)
        assert nodes.size >= 3
        for node, variable in zip(nodes, circuit.variables, strict=True):
            assert variable not in defined, circuit
            assert domains[variable] == nodes.without(node), circuit
            defined.add(variable)


def _assert_total(domains: Sequence[Domain], function: Function) -> None:
    if isinstance(function, Quotient):
        assert 0 not in domains[function.variables[1]], function
    if isinstance(function, Element):
        assert domains[function.index] <= Domain.between(function.first, function.first + len(function.items) - 1)
    if isinstance(function, Lookup):
        assert all(domains[v] <= axis for v, axis in zip(function.variables, function.table.axes, strict=True))


def _assert_tidy(domains: Sequence[Domain], part: Function | Relation) -> None:
    sizes = [max(-domains[v].low, domains[v].high) for v in part.variables]
    if isinstance(part, Sum | Compare | Linear | Lookup | Forbid):
        assert len(set(part.variables)) == len(part.variables), part
    if isinstance(part, Sum | Compare | Linear):
        assert all(part.coefficients), part
        assert not any(domains[v].fixed for v in part.variables), part
        assert sum(abs(c) * size for c, size in zip(part.coefficients, sizes, strict=True)) <= limits.MAGNITUDE
    if isinstance(part, Product):
        assert math.prod(sizes) <= limits.MAGNITUDE
    if isinstance(part, Lookup | Forbid):
        assert part.table.axes == tuple(domains[v] for v in part.variables), part
    if isinstance(part, Cumulative):
        assert all(domains[v].low >= 0 for v in (*part.durations, *part.demands, part.capacity)), part
