"""Every registered predicate has exactly the solutions that the checker accepts, each once."""

from __future__ import annotations

import itertools
import os
import random

import pytest

import mzn_qubo.lowering.floats  # noqa: F401  (registers the float predicates)
from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.model import Constraint, FloatSet, Model, Variable
from mzn_qubo.lowering import assignment, lower
from mzn_qubo.lowering.core.registry import PREDICATES
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible
from tests.lowering.enumeration import solutions

CASES = int(os.environ.get("LOWERING_CASES", "12"))
HALVES = [k / 2 for k in range(-3, 5)]
SPACE = 200


class Arguments:
    """Random arguments: constants, and variables that repeat and have negative values and holes."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.variables: list[Variable] = []
        self.values: list[list] = []
        self.space = 1
        self.length = rng.choice([0, 1, 2, 2, 3, 3, 4])
        self.pool = rng.choice([range(-3, 4), range(0, 3), range(1, 4), range(-1, 3), [-40, -1, 0, 2, 50]])

    def some(self, pool, least=0, most=4):
        return sorted(self.rng.sample(list(pool), self.rng.randint(least, min(most, len(pool)))))

    def constant(self, kind):
        if kind == "set of int":
            return frozenset(self.some(self.pool))
        if kind == "set of float":
            return FloatSet(tuple((low, low + 0.25) for low in self.some(HALVES)))
        return self.rng.choice({"int": self.pool, "bool": [False, True], "float": HALVES}[kind])

    def variable(self, kind):
        if kind == "set of int":
            universe = self.some(self.pool, most=3)
            subsets = [frozenset(c) for n in range(4) for c in itertools.combinations(universe, n)]
            kind, domain, values = "set", frozenset(universe), subsets
        elif kind == "float":
            values = self.some(HALVES, 1, 5)
            domain = FloatSet(tuple((value, value) for value in values))
        else:
            values = [False, True] if kind == "bool" else self.some(self.pool, 1, 5)
            domain = None if kind == "bool" else frozenset(values)
        earlier = [variable for variable in self.variables if variable.kind == kind]
        if earlier and (self.rng.random() < 0.15 or self.space * len(values) > SPACE):
            return self.rng.choice(earlier)
        self.space *= len(values)
        self.variables.append(Variable(len(self.variables), f"v{len(self.variables)}", kind, domain))
        self.values.append(values)
        return self.variables[-1]

    def of(self, name, length=None):
        if name.startswith("array of "):
            item = name.removeprefix("array of ")
            item = item.removeprefix("var ") if self.rng.random() < 0.1 else item
            return [self.of(item) for _ in range(self.length if length is None else length)]
        if name.startswith("var ") and self.rng.random() < 0.85:
            return self.variable(name.removeprefix("var "))
        return self.constant(name.removeprefix("var "))

    def interval(self, most):
        low = self.rng.choice([-1, 0, 1])
        return range(low, low + self.rng.randint(1, most))


def table(a):
    width, height = a.rng.randint(1, 4), a.rng.randint(0, 12)
    return [a.of("array of var int", width), a.of("array of int", width * height)]


def cost_table(a):
    xs, flat = table(a)
    return [xs, flat, a.of("array of int", len(flat) // len(xs))]


def regular(a):
    size, symbols = a.rng.randint(1, 3), a.interval(3)
    moves = [a.rng.randint(0, size) for _ in range(size * len(symbols))]
    final = frozenset(a.some(range(1, size + 1), 1))
    return [a.of("array of var int"), size, symbols, moves, a.rng.randint(1, size), final]


def element2d(a):
    rows, columns = a.interval(2), a.interval(3)
    cells = a.of(a.rng.choice(["array of int", "array of var int"]), len(rows) * len(columns))
    return [a.of("var int"), a.of("var int"), rows, columns, cells]


def successors(a):
    first = a.rng.choice([-1, 0, 1])
    a.pool = range(first, first + a.length + 1)
    return [a.of("array of var int"), first]


LEADING_ARGUMENTS = {
    "qubo_table": table,
    "qubo_cost_table": cost_table,
    "qubo_regular": regular,
    "qubo_element2d": element2d,
    "qubo_circuit": successors,
    "qubo_subcircuit": successors,
    "qubo_inverse": lambda a: successors(a) + successors(a),
    "qubo_if_then_else": lambda a: [a.of("array of var bool"), a.of("array of var int", a.length + 1)],
    "qubo_lex_less": lambda a: [a.of("array of var int", a.rng.randint(0, 3))],
    "qubo_lex_lesseq": lambda a: [a.of("array of var int", a.rng.randint(0, 3))],
    "float_dom": lambda a: [a.of("var float"), a.some(HALVES, 4, 4)],
}
"""For the predicates whose arguments must fit one another."""


def lowered_solutions(model):
    try:
        problem = lower(model, Options())
    except Infeasible:
        return []
    return [tuple(assignment(problem.readings, values)) for values in solutions(problem.program)]


@pytest.mark.parametrize(("name", "arity"), sorted(PREDICATES))
def test_agrees_with_the_checker(name, arity):
    leading = LEADING_ARGUMENTS.get(name.removesuffix("_reif").removesuffix("_imp"), lambda a: [])
    for seed in range(CASES * (4 if name.startswith("qubo_") else 1)):
        source = Arguments(random.Random(f"{name} {seed}"))
        arguments = leading(source)
        arguments += [source.of(parameter.name) for parameter in PREDICATES[name, arity].parameters[len(arguments) :]]
        model = Model(variables=source.variables, constraints=[Constraint(name, tuple(arguments))])
        expected = {values for values in itertools.product(*source.values) if not flatzinc.broken(model, list(values))}
        found = lowered_solutions(model)
        assert set(found) == expected, arguments
        assert len(found) == len(expected), "an auxiliary variable is not determined"
