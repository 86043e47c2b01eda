"""Bounds on the objective, and which solutions presolve may lose."""

from __future__ import annotations

import pytest

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.presolve import bounded, objective_bounds, splits
from mzn_qubo.program import AllDifferent, Domain, Infeasible, Linear, Maximum, Sum
from tests.presolve.judging import kinds, presolved, program_of
from tests.random_programs import restored_solutions, solutions


def bandwidth():
    """The longest edge of a ring of six, laid out on a line."""
    program = program_of([Domain.between(1, 6)] * 6, AllDifferent(tuple(range(6))))
    lengths = []
    for vertex in range(6):
        sides = program.variable(Domain.between(-5, 5)), program.variable(Domain.between(-5, 5))
        for side, sign in zip(sides, (1, -1), strict=True):
            program.define(side, Sum((sign, -sign), (vertex, (vertex + 1) % 6)))
        lengths.append(program.variable(Domain.between(0, 5)))
        program.define(lengths[-1], Maximum(sides))
    program.objective = Sum((1,), (program.variable(Domain.between(0, 5)),))
    program.define(program.objective.variables[0], Maximum(tuple(lengths)))
    return presolved(program, Options())


def test_a_bound_on_a_maximum_folds_into_one_table_a_term():
    program = bandwidth()
    assert splits(program)
    result = bounded(program, 2, Options(), Monitor())
    assert result.objective is None
    assert kinds(result) == ["AllDifferent"] + ["Forbid"] * 6
    assert {program.objective.value(values) for values in restored_solutions(result)} == {2}


def test_a_bound_below_every_value_is_refuted():
    with pytest.raises(Infeasible):
        bounded(bandwidth(), 0, Options(), Monitor())


def slack():
    return program_of([Domain.between(0, 3)] * 4, Linear((-1, -1, -1), (0, 1, 2), "<=", -4))


def test_a_sum_does_not_split_and_its_lower_bound_is_raised():
    program = program_of([Domain.between(0, 99)] * 2, Linear((-1, -1), (0, 1), "<=", -50))
    program.objective = Sum((1, 1), (0, 1))
    program = presolved(program, Options())
    assert not splits(program)
    assert 0 < objective_bounds(program)[0] <= 50


def test_one_solution_is_enough_unless_more_are_asked_for():
    assert len(restored_solutions(presolved(slack(), Options()))) == 1


@pytest.mark.parametrize("options", [Options(all_solutions=True), Options(solutions=2), Options(solutions=0)])
def test_no_solution_is_lost_when_they_are_counted(options):
    assert sorted(restored_solutions(presolved(slack(), options))) == solutions(slack())


def test_all_solutions_within_a_bound_are_kept():
    program, options = slack(), Options(all_solutions=True, bound=1)
    program.objective = Sum((1,), (0,))
    result = bounded(presolved(program, options), 1, options, Monitor())
    assert sorted(restored_solutions(result)) == [values for values in solutions(program) if values[0] <= 1]
