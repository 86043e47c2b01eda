"""Columns with carries, and networks: both laws, and what each form buys."""

import random
from contextlib import suppress

import numpy as np
import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import BOOLEAN, AllDifferent, Circuit, Compare, Domain, Forbid, Linear, Product, Quotient
from mzn_qubo.qubo import conditioning, encode
from mzn_qubo.qubo.algebra.tolerance import Tolerance
from tests.qubo.ground import TooWideError, assert_one_energy, checked
from tests.qubo.programs import assignment, defined, minimising, over, requiring, table
from tests.random_programs import normal_program

STRICT = {
    "columns": Tolerance(coefficient=8, knapsack_coefficient=8, column_span=4),
    "networks": Tolerance(terms=3, fan=2),
    "both": Tolerance(coefficient=30, knapsack_coefficient=30, column_span=10, terms=4, fan=2),
}


def ratio(qubo):
    matrix = qubo.expand()
    sizes = np.abs(np.concatenate([matrix.linear, matrix.quadratic]))
    return sizes.max() / sizes[sizes > 0].min()


def is_split(qubo):
    return any(penalty.split for penalty in qubo.assembly.weighted)


def random_sum(seed):
    """A sum of large or of small coefficients, near a value that it takes: as a constraint, or as a test that costs."""
    draw = random.Random(seed)
    program = over(*[range(draw.choice([2, 2, 3, 4])) for _ in range(draw.randint(2, 5))])
    variables = tuple(range(len(program.domains)))
    sizes = [draw.randint(1, 90), draw.randint(1, 90), 10, 20, 64] if seed % 2 else [1, 1, 1, 3]
    coefficients = tuple(draw.choice([-1, 1]) * draw.choice(sizes) for _ in variables)
    constant = sum(c * draw.randint(0, 1) for c in coefficients) + draw.choice([0, 0, 0, -1, 1])
    operator = draw.choice(["==", "<=", "!="])
    if seed % 3:
        requiring(program, Linear(coefficients, variables, operator, constant))
    else:
        variables += (defined(program, Compare(coefficients, variables, operator, constant), BOOLEAN),)
    return minimising(program, variables, [draw.choice([-7, -2, 3, 5]) for _ in variables])


@pytest.mark.parametrize("encoding", ["binary", "one-hot", "domain-wall"])
@pytest.mark.parametrize("form", STRICT)
@pytest.mark.parametrize("drawn", [random_sum, normal_program])
def test_split_sums_are_exact(monkeypatch, drawn, form, encoding):
    monkeypatch.setattr(conditioning, "SAMPLING", STRICT[form])
    enumerated = 0
    for seed in range(300):
        program = drawn(seed)
        with suppress(TooWideError):
            qubo = encode(program, Options(encoding=encoding))
            if is_split(qubo) and not any(isinstance(r, Circuit) for r in program.relations):
                checked(program, encoding=encoding)
                enumerated += 1
        if enumerated == 8:
            break
    assert enumerated == 8


@pytest.mark.parametrize(("operator", "count"), [("==", 1), ("<=", 1), ("==", 10), ("<=", 2)])
def test_a_sparse_cardinality_constraint_is_exact(operator, count):
    program = requiring(over(*[BOOLEAN] * 11), Linear((1,) * 11, tuple(range(11)), operator, count))
    assert is_split(checked(minimising(program, range(11), range(-12, -1)), sparse=True))


def test_sparse_rows_keep_safe_weights(monkeypatch):
    monkeypatch.setattr(conditioning, "SPARSE", Tolerance(terms=3, fan=2))
    assert is_split(checked(assignment(2, seed=1, sites=6), sparse=True, encoding="one-hot"))


@pytest.mark.parametrize(("count", "couplers_a_bit"), [(1, 3), (5, 12), (200, 25)])
def test_a_network_grows_with_the_length_of_its_sum(count, couplers_a_bit):
    program = requiring(over(*[BOOLEAN] * 400), Linear((1,) * 400, tuple(range(400)), "==", count))
    assert len(encode(program, Options()).expand().rows) == 400 * 399 // 2
    assert len(encode(program, Options(), sparse=True).expand().rows) <= 400 * couplers_a_bit


def test_a_sparse_permutation_has_a_low_degree():
    program = requiring(over(*[range(30)] * 30), AllDifferent(tuple(range(30))))
    assert encode(program, Options(encoding="one-hot"), sparse=True).expand().degrees().max() <= 10


def test_a_very_wide_one_hot_register_is_not_refused():
    qubo = encode(over(range(20_000)), Options(encoding="one-hot"))
    assert len(qubo.expand().rows) < 20 * 20_000


def test_a_test_that_a_table_reads_does_not_widen_its_variable():
    program = over(Domain.between(0, 10**6), BOOLEAN)
    pair = (defined(program, Compare((1,), (0,), "==", 77), BOOLEAN), 1)
    assert encode(requiring(program, Forbid(pair, table(program, pair, [[1, 0], [0, 0]]))), Options()).bits < 70


def factoring(bits):
    program = over(*[Domain.between(2, 2**bits)] * 2)
    product = defined(program, Product((0, 1)), Domain.between(4, 4**bits))
    return requiring(program, Linear((1,), (product,), "==", (2**bits - 3) * (2**bits - 5)))


def test_columns_cap_the_coefficients():
    qubo = encode(factoring(20), Options())
    assert ratio(qubo) < 10_000
    assert_one_energy(qubo, qubo.program.derive([2**20 - 3, 2**20 - 5, 0]))
    assert_one_energy(qubo, qubo.program.derive([2**20 - 3, 2**20 - 4, 0]))


def test_compact_spends_carries_only_to_stay_exact():
    assert not is_split(encode(factoring(10), Options(encoding="compact")))
    large = encode(factoring(20), Options(encoding="compact"))
    assert large.expand().exact
    assert large.bits < encode(factoring(20), Options()).bits


@pytest.mark.parametrize(("items", "heaviest", "split"), [(30, 1000, False), (100, 1000, False), (30, 10**12, True)])
def test_a_knapsack_keeps_its_square_while_a_float_can_hold_it(items, heaviest, split):
    draw = random.Random(items)
    weights = tuple(draw.randint(1, heaviest) for _ in range(items))
    program = minimising(over(*[BOOLEAN] * items), range(items), [-draw.randint(1, 1000) for _ in range(items)])
    qubo = encode(requiring(program, Linear(weights, tuple(range(items)), "<=", sum(weights) // 2)), Options())
    assert is_split(qubo) == split
    assert qubo.expand().exact


@pytest.mark.parametrize("encoding", ["auto", "binary", "one-hot", "domain-wall"])
@pytest.mark.parametrize(("coefficients", "constant"), [((-9, -2, -1), -3), ((9, -20, 1), 6), ((1, 1, -30), 2)])
def test_coefficients_past_the_greatest_excess_are_cut_exactly(coefficients, constant, encoding):
    program = requiring(over(range(3), range(3), BOOLEAN), Linear(coefficients, (0, 1, 2), "<=", constant))
    checked(minimising(program, range(3), (1, 2, 3)), encoding=encoding)


def test_a_small_demand_on_wide_variables_takes_a_small_slack():
    program = requiring(over(*[Domain.between(0, 10**6)] * 3), Linear((-4, -2, -1), (0, 1, 2), "<=", -25))
    assert encode(program, Options(encoding="compact")).penalties[0].ancillas <= 10


def test_decimal_digits_are_added_in_decimal_columns():
    digits = (10**4, 1000, 100, 10, 1)
    row = Linear((*digits, *digits), tuple(range(10)), "==", 123_456)
    qubo = encode(requiring(over(*[range(10)] * 10), row), Options(encoding="domain-wall"))
    assert 0 < qubo.penalties[0].ancillas <= 4


@pytest.mark.parametrize("dividend", [-987_654_321, -1, 0, 123_456_789])
def test_the_sign_of_a_wide_dividend_is_lifted(dividend):
    program = over(Domain.between(-(10**9), 10**9), [7])
    quotient = defined(program, Quotient((0, 1)), Domain.between(-(10**9), 10**9))
    qubo = encode(requiring(program, Linear((1,), (quotient,), "==", 0)), Options())
    assert_one_energy(qubo, program.derive([dividend, 7, 0]))
