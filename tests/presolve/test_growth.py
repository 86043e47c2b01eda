"""Shapes of model on which the work could grow with the square of the size."""

import itertools

from mzn_qubo import flatzinc
from mzn_qubo.lowering import lower
from mzn_qubo.options import Options
from mzn_qubo.program import Domain, Linear, Sum, Tuples
from tests.presolve.judging import presolved, program_of
from tests.random_programs import restored_solutions


def running_total(steps):
    """Variable 2i is a step, and 2i + 1 the total so far. The last total is at most 3."""
    program = program_of([Domain.between(0, 1), Domain.between(0, steps)] * steps)
    program.define(1, Sum((1,), (0,)))
    for total in range(3, 2 * steps, 2):
        program.define(total, Sum((1, 1), (total - 2, total - 1)))
    program.require(Linear((1,), (2 * steps - 1,), "<=", 3))
    return program


def test_a_running_total_is_written_out_once():
    result = presolved(running_total(300))
    assert [len(relation.variables) for relation in result.relations] == [300]
    assert sum(len(definition.variables) for definition in result.substitutions) < 5 * 300


def test_each_step_of_a_running_total_is_restored():
    choices = [steps for steps in itertools.product((0, 1), repeat=7) if sum(steps) <= 3]
    expected = [tuple(itertools.chain(*zip(steps, itertools.accumulate(steps), strict=True))) for steps in choices]
    assert sorted(values[:14] for values in restored_solutions(presolved(running_total(7)))) == expected


def test_constraints_that_share_a_table_share_what_is_left_of_it():
    rows = tuple(row for row in itertools.product(range(4), repeat=3) if sum(row) % 3)
    relations = (Tuples((first, first + 1, first + 2), rows) for first in range(0, 30, 3))
    result = presolved(program_of([Domain.between(0, 2)] * 30, *relations))
    assert len(result.relations) == 10
    assert len({id(relation.rows) for relation in result.relations}) == 1


def staggered(constraint, tasks, unit):
    """Task i starts between 2i and 2i + 2 and lasts 3, in some unit of time. So it can meet two on each side."""
    starts = [f"s{i}" for i in range(tasks)]
    text = "".join(f"var {{{2 * i * unit},{(2 * i + 1) * unit},{(2 * i + 2) * unit}}}: s{i};" for i in range(tasks))
    arguments = constraint.format(f"[{','.join(starts)}]", [3 * unit] * tasks, [1] * tasks)
    return flatzinc.parse(f"{text} constraint {arguments}; solve satisfy;")


def test_only_tasks_that_can_meet_are_kept_apart():
    model = staggered("qubo_disjunctive({},{},true)", 100, 1)
    assert len(lower(model, Options()).program.relations) == 99 + 98


def test_on_a_long_horizon_only_tasks_that_can_meet_share_a_resource():
    assert len(lower(staggered("qubo_cumulative({},{},{},2)", 100, 10**5), Options()).program.relations) < 15 * 100
    model = staggered("qubo_cumulative({},{},{},2)", 5, 10**5)
    schedules = itertools.product(*(sorted(variable.domain) for variable in model.variables))
    expected = [starts for starts in schedules if not flatzinc.broken(model, starts)]
    found = restored_solutions(presolved(lower(model, Options()).program))
    assert 0 < len(expected) < 3**5
    assert sorted(values[:5] for values in found) == expected
