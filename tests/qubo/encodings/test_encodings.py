from itertools import product

import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Compare, Domain, Linear, Sum
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.encodings import ENCODINGS, Binary
from mzn_qubo.qubo.report import report_of
from tests.qubo.ground import assert_exact
from tests.qubo.programs import defined, minimising, over, requiring

DOMAINS = [range(3), range(-4, 3), range(11), [0, 5, 10, 15], [-3, -2, 4, 5, 6], [0, 1, 3, 4, 5, 8]]


@pytest.mark.parametrize("values", DOMAINS)
@pytest.mark.parametrize("name", ENCODINGS)
def test_a_code_reads_back_and_only_codes_of_values_are_free(name, values):
    code = ENCODINGS[name](Domain.of(values))
    assert [code.form(0).at(code.write(value)) for value in values] == list(values)
    assert_exact(minimising(over(values), [0], [-3]), encoding=name)


def test_binary_is_self_bounding():
    assert Binary(Domain.between(0, 10)).steps == [1, 2, 4, 3]
    for high in range(1, 20):
        code = Binary(Domain.between(0, high))
        assert {code.form(0).at(bits) for bits in product((0, 1), repeat=code.width)} == set(range(high + 1))


@pytest.mark.parametrize("name", ["auto", *ENCODINGS])
def test_two_values_take_one_bit(name):
    assert encode(over([3, 70]), Options(encoding=name)).labels == ["x[0]=70"]


def chosen(program, encoding="auto"):
    return [variable.encoding for variable in report_of(encode(program, Options(encoding=encoding))).variables]


def test_auto_follows_the_uses():
    assert chosen(requiring(over(*[range(9)] * 3), Linear((1, 2, 3), (0, 1, 2), "==", 9))) == ["domain-wall"] * 3
    assert chosen(requiring(over(*[range(900)] * 3), Linear((1, 2, 3), (0, 1, 2), "==", 900))) == ["binary"] * 3
    assert chosen(requiring(over(*[range(9)] * 3), AllDifferent((0, 1, 2)))) == ["one-hot"] * 3
    assert chosen(requiring(over(*[range(10**6)] * 3), AllDifferent((0, 1, 2)))) == ["binary"] * 3
    chain = [Linear((1, -1), (i, j), "<=", 0) for i in range(4) for j in range(i)]
    assert chosen(requiring(over(*[range(5)] * 4), *chain)) == ["domain-wall"] * 4


def test_a_variable_is_not_widened_for_partners_that_stay_binary():
    precedences = [Linear((1, -1), (0, other), "<=", 0) for other in range(1, 9)]
    assert set(chosen(requiring(over(range(12), *[range(1000)] * 8), *precedences), "compact")) == {"binary"}


@pytest.mark.parametrize(("tests", "encoding"), [(1, "binary"), (20, "one-hot")])
def test_enough_tests_of_equality_pay_for_one_hot(tests, encoding):
    program = over(range(100))
    flags = [defined(program, Compare((1,), (0,), "==", value + 1), [0, 1]) for value in range(tests)]
    assert chosen(requiring(program, Linear((1,) * tests, tuple(flags), "==", 1)))[0] == encoding


def test_walls_are_not_given_where_their_differences_would_be_compared_in_pairs():
    program = over(*[range(200)] * 12)
    gaps = [defined(program, Sum((1, -1), (i + 1, i)), range(-199, 200)) for i in range(11)]
    assert encode(requiring(program, AllDifferent(tuple(gaps))), Options()).assembly.layout.terms < 1_000_000
