"""The forms that tiny random programs seldom reach, and what each costs in bits."""

import random
from itertools import product

import numpy as np
import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    AnyOf,
    Compare,
    Cumulative,
    Element,
    Forbid,
    Linear,
    Maximum,
    Minimum,
    Nogoods,
    Product,
    Quotient,
    Sum,
    Tuples,
)
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.registers.usage import Usage
from mzn_qubo.qubo.report import report_of
from tests.qubo.ground import ENCODINGS, Polynomial, assert_exact, assert_never_negative, assert_one_energy, checked
from tests.qubo.programs import assignment, defined, looked_up, minimising, over, queens, requiring, salesman, table
from tests.random_programs import states


def read(program, variable):
    """Make a constraint read a variable, so that it cannot be folded away."""
    other = program.variable(BOOLEAN, "other")
    return requiring(program, Linear((1, 1), (variable, other), "==", program.domains[variable].high))


@pytest.mark.parametrize(
    ("coefficients", "constant", "slack"),
    [
        ((1, 1, 1, 1, 1), 1, 0),  # At most one.
        ((7, 7, 7, 7), 13, 0),  # The same, after the common factor.
        ((1, -1), 0, 0),
        ((-1, -1), -1, 0),
        ((3, 5), 6, 0),
        ((1, 1, 1, -3), 0, 0),  # Big-M implications.
        ((1, 2, 4, -50), 0, 0),
        ((-1, -1, -1, -1), -3, 0),
        ((-1, -1, -1, -1), -1, 1),  # A clause.
        ((10, 20, 30, 50, 60), 79, 2),
        ((3, 5, 9, 11), 16, 4),
    ],
)
def test_inequalities_take_the_least_slack(coefficients, constant, slack):
    size = len(coefficients)
    program = requiring(over(*[BOOLEAN] * size), Linear(coefficients, tuple(range(size)), "<=", constant))
    assert checked(program, encoding="compact").bits == size + slack


@pytest.mark.parametrize("encoding", ["one-hot", "domain-wall"])
@pytest.mark.parametrize("coefficients", [(1, -1), (-1, 1), (1, 1), (-1, -1), (2, -3)])
def test_two_variable_inequalities_take_no_slack(coefficients, encoding):
    program = requiring(over(range(-2, 3), range(-2, 3)), Linear(coefficients, (0, 1), "<=", -1))
    assert checked(program, encoding=encoding).penalties[0].ancillas == 0


def test_precedence_between_domain_walls_couples_each_threshold_once():
    qubo = encode(
        requiring(over(range(9), range(9)), Linear((1, -1), (0, 1), "<=", 0)), Options(encoding="domain-wall")
    )
    assert qubo.statistics() == {"bits": 16, "couplers": 7 + 7 + 8, "maxDegree": 3}


def test_either_or_shares_one_slack():
    order = AnyOf((Linear((1, -1), (0, 1), "<=", -3), Linear((-1, 1), (0, 1), "<=", -5)))
    assert checked(requiring(over(range(16), range(16)), order), encoding="binary").bits == 8 + 1 + 3


def test_unbalanced_penalisation_has_no_slack_and_says_that_it_is_inexact():
    program = requiring(over(*[BOOLEAN] * 4), Linear((3, 5, 9, 11), (0, 1, 2, 3), "<=", 16))
    qubo = encode(program, Options(inequality="unbalanced"))
    assert qubo.bits == 4
    assert "inexact" in report_of(qubo).inexact[0]
    assert not report_of(encode(program, Options())).inexact
    for values in states(program):
        if program.broken(values):
            assert_one_energy(qubo, values)
    assert not program.broken(min(states(program), key=lambda values: qubo.penalties[0].value(values)))


@pytest.mark.parametrize("encoding", ENCODINGS[:4])
@pytest.mark.parametrize(
    "allowed", [np.eye(5), np.eye(5)[[0, 0, 1, 1, 4]], np.eye(5)[[0, 0, 1, 1, 4]].T, np.tri(5, k=-2)]
)
def test_tight_tables_are_sound_as_rewards(allowed, encoding):
    program = over(range(5), range(5))
    requiring(minimising(program, (0, 1), (3, -2)), Forbid((0, 1), table(program, (0, 1), 1 - allowed)))
    qubo = checked(program, encoding=encoding)
    if encoding in ("compact", "one-hot"):
        assert qubo.statistics()["couplers"] == 2 * 10 + allowed.sum()


def test_loose_tables_couple_only_the_forbidden_pairs():
    program = over(range(5), range(5))
    requiring(program, Forbid((0, 1), table(program, (0, 1), np.eye(5))))
    assert checked(program).statistics()["couplers"] == 2 * 10 + 5


def test_traffic_lights_take_fewer_bits_than_in_the_paper():
    program = over(*[range(1, 5), range(1, 3)] * 4)
    rows = ((1, 1, 3, 2), (2, 1, 4, 1), (3, 2, 1, 1), (4, 1, 2, 1))
    requiring(program, *(Tuples(tuple((2 * i + k) % 8 for k in range(4)), rows) for i in range(4)))
    assert encode(program, Options()).bits == 36


def test_the_logarithmic_selector_is_exact():
    rows = tuple(sorted(random.Random(1).sample(list(product(range(2), range(3), range(2))), 7)))
    checked(requiring(over(range(2), range(3), range(2)), Tuples((0, 1, 2), rows)), selector="log")


def test_the_logarithmic_selector_shrinks_a_long_table():
    draw = random.Random(1)
    points = list(product(range(8), repeat=4))
    program = requiring(over(*[range(8)] * 4), Tuples((0, 1, 2, 3), tuple(draw.sample(points, 1000))))
    qubo = encode(program, Options(selector="log"))
    assert qubo.bits < encode(program, Options()).bits / 3
    for values in draw.sample(points, 10):
        assert_one_energy(qubo, values)


def test_nogoods_share_their_products_across_tables():
    rows = tuple(product(range(3), repeat=4))[::2]
    program = requiring(over(*[range(3)] * 6), Nogoods((0, 1, 2, 3), rows), Nogoods((5, 4, 1, 0), rows))
    qubo = encode(program, Options())
    assert qubo.bits == 6 * 3 + 3 * 9
    for values in list(states(program))[::37]:
        assert_one_energy(qubo, values)


@pytest.mark.parametrize("encoding", ENCODINGS[:4])
def test_nogoods_may_be_long_repeat_variables_and_miss_the_domains(encoding):
    program = over(*[BOOLEAN] * 4, range(3), [5])
    rows = ((0, 1, 0, 1, 2, 5, 0), (1, 1, 0, 1, 0, 5, 1), (1, 0, 0, 0, 0, 5, 0), (0, 0, 0, 0, 7, 5, 0))
    checked(requiring(program, Nogoods((0, 1, 2, 3, 4, 5, 0), rows)), encoding=encoding)


@pytest.mark.parametrize("relation", [Tuples((0, 1), ()), AnyOf(()), Nogoods((), ((),)), Linear((), (), "<=", -1)])
def test_a_relation_that_never_holds_is_never_zero(relation):
    assert Polynomial.of_penalties(checked(requiring(over(BOOLEAN, range(3)), relation)).penalties).minimum() == 1


@pytest.mark.parametrize("excepted", [(), (0,), (0, 2)])
def test_all_different_by_pairs(excepted, monkeypatch):
    monkeypatch.setattr(Usage, "by_value", lambda *_: False)
    checked(requiring(over(range(3), range(4), range(2)), AllDifferent((0, 1, 2), frozenset(excepted))))


def test_a_cumulative_may_vary_everything():
    program = requiring(
        over(range(2), range(2), range(2), range(1, 3), [1], range(1, 3)), Cumulative((0, 1), (2, 4), (3, 4), 5)
    )
    checked(program)


@pytest.mark.parametrize(
    ("function", "domains", "values"),
    [
        (Quotient((0, 1)), [range(-7, 8), [3]], range(-2, 3)),
        (Quotient((0, 1)), [range(8), range(1, 4)], range(8)),
        (Quotient((0, 1)), [range(-2, 2), [-2, 1]], range(-1, 2)),
        (Product((0, 0)), [range(-3, 5)], range(17)),
        (Product((0, 1)), [range(-2, 2), range(4)], range(-4, 3)),
        (Maximum((0, 1, 2)), [BOOLEAN] * 3, range(-1, 3)),
        (Minimum((0, 1, 2)), [BOOLEAN] * 3, BOOLEAN),
        (Maximum((0, 1, 2)), [range(6), range(2, 5), [3]], [3, 5]),
        (Compare((2, -4), (0, 1), "==", 2), [range(8), range(4)], BOOLEAN),
        (Compare((2, -4), (0, 1), "!=", 1), [range(4), range(4)], BOOLEAN),
        (Element(0, (1, 2, 3, 4), 0), [range(4), [7], [-1], [2], range(4)], range(-1, 8)),
    ],
)
def test_functions_over_binary_registers(function, domains, values):
    program = over(*domains)
    checked(read(program, defined(program, function, values)), encoding="compact")


@pytest.mark.parametrize("cells", [cells for cells in product((2, 5), repeat=4) if len(set(cells)) == 2])
def test_a_boolean_gate_takes_at_most_one_ancilla(cells):
    program = over(BOOLEAN, BOOLEAN)
    qubo = checked(read(program, looked_up(program, (0, 1), cells)))
    assert qubo.penalties[0].ancillas == (cells in ((2, 5, 5, 2), (5, 2, 2, 5)))


def test_conjunction_is_rosenbergs_penalty():
    program = over(BOOLEAN, BOOLEAN)
    penalty = encode(
        read(program, defined(program, Compare((-1, -1), (0, 1), "<=", -2), BOOLEAN)), Options()
    ).penalties[0]
    for x, y, z in product((0, 1), repeat=3):
        assert penalty.value([x, y, 0, z]) == x * y - 2 * z * (x + y) + 3 * z


def test_views_and_folded_costs_take_no_bits():
    assert encode(queens(8), Options()).bits == 64
    assert encode(queens(8), Options(encoding="domain-wall")).bits == 56
    assert encode(assignment(6, 0), Options()).bits == 36
    program = over(range(8), range(8))
    cost = defined(program, Product((0, 1)), range(50))
    assert (
        checked(
            minimising(program, [defined(program, Sum((-2, 9), (cost, 0), 1), range(-97, 65))]), encoding="compact"
        ).bits
        == 6
    )


def test_a_test_that_fails_at_one_value_is_written_in_one_bit():
    program = over(*[range(4)] * 3)
    flags = tuple(defined(program, Compare((1,), (x,), "!=", 2), BOOLEAN) for x in range(3))
    qubo = checked(requiring(program, Linear((1, 1, 1), flags, "<=", 1)), encoding="one-hot")
    assert [len(qubo.assembly.scope.form(flag)) for flag in flags] == [1, 1, 1]


def test_a_clamped_sum_has_its_own_register():
    program = over(range(4), range(4))
    assert (
        checked(minimising(program, [defined(program, Sum((1, 1), (0, 1)), [1, 2, 3, 4])]), encoding="compact").bits
        == 6
    )


def test_a_chain_of_running_sums_stays_narrow():
    program = over(*[range(2**40)] * 60)
    total = 0
    for item in range(1, 60):
        total = defined(program, Sum((1, 1), (total, item)), range((item + 1) * 2**40))
    scope = encode(read(program, total), Options()).assembly.scope
    assert len(scope.form(total)) <= 1000


def test_four_queens_has_exactly_its_two_solutions_as_ground_states():
    qubo = encode(queens(4), Options())
    every = np.arange(2**16)[:, None] >> np.arange(16) & 1
    energies = qubo.expand().to_bqm().energies((every, range(16)))
    assert sorted(qubo.decode(bits)[:4] for bits in every[energies == energies.min()]) == [[2, 4, 1, 3], [3, 1, 4, 2]]


@pytest.mark.parametrize("size", [3, 4, 5])
def test_a_tour_with_costs_and_missing_arcs_is_a_matrix_of_positions(size):
    program = salesman(size, size)
    requiring(program, *(Forbid((v,), table(program, (v,), np.eye(size - 1)[0])) for v in (0, 2)))
    qubo = assert_exact(program)
    assert qubo.bits == (size - 1) ** 2
    assert qubo.labels[0] == "x.visit[1]=2"
    circuit = next(iter(qubo.assembly.tours))
    for values in states(program):
        if not circuit.violation(values):
            assert_one_energy(qubo, values)


def test_a_circuit_that_is_read_keeps_its_successors_and_refuses_subtours():
    program = requiring(salesman(5, 0), Linear((1, 1), (0, 1), "!=", 100))
    qubo = encode(program, Options())
    penalties = Polynomial.of_penalties(qubo.assembly.weighted)
    for successors, is_circuit in (([2, 3, 4, 5, 1], True), ([2, 1, 4, 5, 3], False), ([3, 4, 5, 2, 1], False)):
        bits = qubo.lift(program.derive(successors + [0] * 5))
        assert (penalties.minimum(fixed=dict(enumerate(bits[:20]))) == 0) == is_circuit
    assert_never_negative(encode(requiring(salesman(3, 0), Linear((1, 1), (0, 1), "!=", 100)), Options()))


def test_costs_multiplied_past_64_bits_stay_exact():
    program = over([10**17, 10**17 + 1, 10**17 + 7])
    minimising(program, [defined(program, Sum((1,), (0,), -(10**17)), range(8))], [1000])
    qubo = encode(program, Options(encoding="one-hot"))
    for values in states(program):
        assert_one_energy(qubo, values)
