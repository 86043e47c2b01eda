"""Both kinds of model have the program's solutions, with its objective, and no others."""

import math

import numpy as np
import pytest

from mzn_qubo.constrained.cqm import builder, model
from mzn_qubo.constrained.cqm.model import build_cqm
from mzn_qubo.constrained.nonlinear.model import Nonlinear
from mzn_qubo.errors import QuboError
from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    Circuit,
    Domain,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Program,
    Sum,
    Table,
)
from tests.constrained.enumeration import feasible_samples
from tests.random_programs import CONSTRAINTS, FUNCTIONS, normal_program, seeds, states

KINDS = pytest.mark.parametrize("kind", [*FUNCTIONS, *CONSTRAINTS, None], ids=lambda kind: kind and kind.__name__)


def programs(kind):
    """Small random programs with one kind of function or of constraint, or with all."""
    functions = (kind,) if kind in FUNCTIONS else FUNCTIONS if kind is None else (Sum,)
    constraints = (kind,) if kind in CONSTRAINTS else CONSTRAINTS if kind is None else (Linear,)
    for seed in seeds(20 if kind is None else 8):
        program = normal_program(seed, functions, constraints)
        if math.prod(program.domains[v].size for v in program.free_variables()) <= 400:
            yield program


def objective(program, values):
    return program.objective.value(values) if program.objective else 0


def assert_cqm_matches(program):
    cqm, layout = build_cqm(program)
    least = {}
    for sample in feasible_samples(cqm):
        row = np.array([sample[label] for label in layout.labels])
        assert not layout.invalid(row)
        values = tuple(layout.decode(row, program))
        least[values] = min(least.get(values, math.inf), cqm.objective.energy(sample))
    assert least == {tuple(v): objective(program, v) for v in states(program) if not program.broken(v)}


@KINDS
def test_the_cqm(kind):
    for program in programs(kind):
        assert_cqm_matches(program)


@pytest.mark.parametrize("kind", CONSTRAINTS[4:6], ids=lambda kind: kind.__name__)
def test_the_cqm_with_variables_too_wide_to_be_one_hot(kind, monkeypatch):
    monkeypatch.setattr(model, "NARROW", 0)
    monkeypatch.setattr(model, "SHORT", 0)
    for program in programs(kind):
        assert_cqm_matches(program)


@KINDS
def test_the_nonlinear_model(kind):
    for program in programs(kind):
        built = Nonlinear(program)
        for values in states(program):
            built.start_from(values)
            valid = not program.broken(values)
            if built.read(0) == values:
                # A list can hold a value outside a variable's domain, which `read` moves into it.
                assert built.model.feasible(0) == valid or (not valid and has_a_list(built))
            if valid:
                assert built.read(0) == values and built.model.objective.state(0) == objective(program, values)
            if built.model.feasible(0):
                assert not program.broken(built.read(0))


def has_a_list(built):
    return any(type(decision).__name__ == "ListVariable" for decision in built.model.iter_decisions())


@pytest.mark.parametrize("kind", [AllDifferent, Circuit])
def test_a_permutation_or_a_circuit_is_one_list_and_needs_no_constraint(kind):
    program = Program()
    nodes = Domain.between(1, 9)
    program.require(kind(tuple(program.variable(nodes.without(n) if kind is Circuit else nodes) for n in nodes)))
    built = Nonlinear(program)
    assert has_a_list(built) and (built.model.num_decisions(), built.model.num_constraints()) == (1, 0)


@pytest.mark.parametrize(
    ("kind", "sign", "selectors"), [(Maximum, 1, 0), (Maximum, -1, 2), (Minimum, -1, 0), (Minimum, 1, 2)]
)
def test_an_extremum_that_the_objective_presses_on_needs_no_selector(kind, sign, selectors):
    program = Program()
    x, y, extreme = (program.variable(Domain.between(0, 3)) for _ in range(3))
    program.define(extreme, kind((x, y)))
    program.objective = Sum((sign,), (extreme,))
    assert len(build_cqm(program).layout.labels) == 3 + selectors
    assert_cqm_matches(program)


def test_a_table_in_the_objective_needs_no_variable_or_constraint():
    program = Program()
    x, y, cost = (program.variable(domain) for domain in (BOOLEAN, BOOLEAN, Domain.of([0, 3, 7])))
    program.define(cost, Lookup((x, y), Table.of([BOOLEAN, BOOLEAN], [0, 3, 7, 0])))
    program.objective = Sum((1,), (cost,))
    cqm = build_cqm(program).model
    assert (len(cqm.variables), len(cqm.constraints), Nonlinear(program).model.num_constraints()) == (2, 0, 0)


@pytest.mark.parametrize("build", [build_cqm, Nonlinear])
def test_numbers_that_float64_cannot_hold_are_refused(build):
    program = Program()
    variables = tuple(program.variable(Domain.between(0, 10**9)) for _ in range(2))
    program.require(Linear((10**8, 1 - 10**8), variables, "==", 1))
    with pytest.raises(QuboError, match="exact in float64"):
        build(program)


def test_an_integer_too_wide_for_stride_is_named():
    program = Program()
    program.variable(Domain.between(0, 10**10), "load")
    with pytest.raises(QuboError, match="`load` ranges over"):
        Nonlinear(program)


def test_a_cqm_too_large_to_build_is_refused(monkeypatch):
    monkeypatch.setattr(builder, "MOST_TERMS", 100)
    program = Program()
    program.require(AllDifferent(tuple(program.variable(Domain.between(1, 9)) for _ in range(9))))
    with pytest.raises(QuboError, match="more than 100 terms"):
        build_cqm(program)
