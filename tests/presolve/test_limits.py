"""Unbounded integers, arithmetic near 64 bits, and the time limit."""

from __future__ import annotations

import pytest

from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.presolve import bounded, presolve
from mzn_qubo.program import UNBOUNDED, Domain, Infeasible, Linear, Maximum, Product, Sum
from tests.presolve.judging import EVERY, presolved, program_of
from tests.random_programs import restored_solutions

NATURAL = UNBOUNDED.within(0, UNBOUNDED.high)


def test_bounds_that_can_be_derived_are_no_guess():
    result = presolved(program_of([NATURAL, NATURAL], Linear((3, 5), (0, 1), "==", 30)))
    assert not result.approximations
    assert sorted(restored_solutions(result)) == [(0, 6), (5, 3), (10, 0)]


def test_an_unbounded_cost_takes_the_range_of_its_terms():
    rows = Linear((1, -1), (0, 2), "<=", 0), Linear((1, -1), (1, 2), "<=", 0), Linear((1, 1), (0, 1), "==", 9)
    program = program_of([Domain.between(0, 9), Domain.between(0, 9), UNBOUNDED], *rows)
    program.objective = Sum((1,), (2,))
    result = presolved(program, Options())
    assert not result.approximations
    assert min(values[2] for values in restored_solutions(result)) == 5


def test_a_guessed_range_is_recorded_and_warned_of():
    monitor = Monitor()
    program = program_of([UNBOUNDED, UNBOUNDED], Linear((1, -1), (0, 1), "!=", 0))
    result = presolve(program, Options(all_solutions=True, int_range=50), monitor)
    assert result.domains == [Domain.between(-50, 50)] * 2
    assert "`x0`, `x1`" in result.approximations[0]
    assert "--int-range" in monitor.warnings[0]


def test_a_failure_within_a_guessed_range_is_no_proof():
    program = program_of([UNBOUNDED, UNBOUNDED, UNBOUNDED], Linear((1, -1), (0, 1), "!=", 0))
    program.define(2, Maximum((0, 1)))
    program.objective = Sum((-1,), (2,))
    options = Options(all_solutions=True, bound=100, int_range=50)
    with pytest.raises(Infeasible) as failure:
        bounded(presolved(program, options), -100, options, Monitor())
    assert failure.value.approximations


def test_a_cycle_of_strict_inequalities_on_wide_domains_ends():
    cycle = (Linear((1, -1), (v, (v + 1) % 3), "<=", -1) for v in range(3))
    assert len(presolved(program_of([Domain.between(0, 10**15)] * 3, *cycle)).relations) == 3


def test_a_product_past_64_bits_is_refused_by_name():
    program = program_of([Domain.between(1, 2**40), Domain.between(1, 2**40), UNBOUNDED])
    program.define(2, Product((0, 1)))
    program.require(Linear((1, -1, 1), (0, 1, 2), "!=", 7))
    with pytest.raises(QuboError, match=r"`x\d`.*2\^62"):
        presolved(program)


def test_a_sum_past_64_bits_is_refused_by_name():
    with pytest.raises(QuboError, match=r"`x0`.*2\^62"):
        presolved(program_of([Domain.between(-(2**40), 2**40)] * 3, Linear((2**30, 3, 1), (0, 1, 2), "!=", 5)))


def test_large_values_fold_without_wrapping():
    base = 2**30
    program = program_of([Domain.between(base, base + 2)] * 2 + [Domain.between(0, base * (base + 2))])
    program.define(2, Product((0, 1)))
    found = sorted((x - base, y - base) for x, y, _ in restored_solutions(presolved(program)))
    assert found == [(0, 0), (0, 1), (0, 2), (1, 0), (2, 0)]


class Impatient(Monitor):
    """Stops at the given look."""

    def __init__(self, looks: int) -> None:
        super().__init__()
        self.looks = looks

    def stopped(self) -> bool:
        self.looks -= 1
        return self.looks <= 0


def test_presolve_looks_at_the_monitor_throughout_and_stops_at_once():
    program = program_of(
        [Domain.between(0, 10**6)] * 3001, *(Linear((1, -1), (v, v + 1), "<=", -1) for v in range(3000))
    )
    counter = Impatient(10**9)
    presolve(program, EVERY, counter)
    looks = 10**9 - counter.looks
    assert looks > 30
    for look in (1, 5, looks):
        monitor = Impatient(look)
        with pytest.raises(Stopped):
            presolve(program, EVERY, monitor)
        assert monitor.looks == 0
