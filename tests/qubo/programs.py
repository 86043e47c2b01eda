"""Well-known problems, written straight in normal form."""

from __future__ import annotations

import random
from itertools import combinations

import numpy as np

from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    Circuit,
    Domain,
    Function,
    Linear,
    Lookup,
    Origin,
    Program,
    Relation,
    Sum,
    Table,
    Var,
)


def over(*domains: Domain | range | list[int]) -> Program:
    program = Program()
    for place, domain in enumerate(domains):
        program.variable(domain if isinstance(domain, Domain) else Domain.of(domain), f"x[{place}]")
    return program


def requiring(program: Program, *relations: Relation) -> Program:
    for relation in relations:
        program.origin = Origin(type(relation).__name__, len(program.relations))
        program.require(relation)
    return program


def defined(program: Program, function: Function, domain: Domain | range | list[int]) -> Var:
    target = program.variable(domain if isinstance(domain, Domain) else Domain.of(domain))
    program.define(target, function)
    return target


def table(program: Program, variables: tuple[Var, ...], cells) -> Table:
    return Table.of([program.domains[variable] for variable in variables], cells)


def looked_up(program: Program, variables: tuple[Var, ...], cells) -> Var:
    return defined(program, Lookup(variables, table(program, variables, cells)), np.unique(cells).tolist())


def minimising(program: Program, variables, coefficients=None) -> Program:
    program.objective = Sum(tuple(coefficients or [1] * len(variables)), tuple(variables))
    return program


def queens(size: int) -> Program:
    program = over(*[range(1, size + 1)] * size)
    diagonals = [
        tuple(defined(program, Sum((1,), (i,), way * i), range(1 + way * i, size + 1 + way * i)) for i in range(size))
        for way in (1, -1)
    ]
    return requiring(program, AllDifferent(tuple(range(size))), *map(AllDifferent, diagonals))


def assignment(size: int, seed: int, sites: int | None = None) -> Program:
    """Quadratic assignment."""
    generator, sites = np.random.default_rng(seed), sites or size
    program = over(*[range(sites)] * size)
    distances = generator.integers(0, 20, (sites, sites))
    costs = [looked_up(program, pair, distances) for pair in combinations(range(size), 2)]
    minimising(program, costs, generator.integers(1, 6, len(costs)).tolist())
    return requiring(program, AllDifferent(tuple(range(size))))


def salesman(size: int, seed: int) -> Program:
    draw = random.Random(seed)
    nodes = Domain.between(1, size)
    program = over(*(nodes.without(node) for node in nodes))
    legs = [looked_up(program, (node,), draw.sample(range(1, 50), size - 1)) for node in range(size)]
    return requiring(minimising(program, legs), Circuit(tuple(range(size))))


def knapsack(items: int, resources: int, seed: int) -> Program:
    draw = random.Random(seed)
    program = minimising(over(*[BOOLEAN] * items), range(items), [-draw.randint(1, 90) for _ in range(items)])
    for _ in range(resources):
        weights = tuple(draw.randint(1, 30) for _ in range(items))
        requiring(program, Linear(weights, tuple(range(items)), "<=", sum(weights) // 2))
    return program
