"""Objectives that are polynomials take no register for their value, and share their products."""

import random
from itertools import combinations

import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import BOOLEAN, Compare, Domain, Linear, Product, Sum
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.variant import Variant
from tests.qubo.ground import ENCODINGS, checked
from tests.qubo.programs import defined, looked_up, minimising, over, requiring

SPIN = [-1, 1]


def autocorrelation(size):
    program, squares = over(*[SPIN] * size), []
    for lag in range(1, size - 1):
        products = tuple(defined(program, Product((i, i + lag)), range(-1, 2)) for i in range(size - lag))
        values = range(-len(products), len(products) + 1)
        total = defined(program, Sum((1,) * len(products), products), values)
        squares.append(looked_up(program, (total,), [value**2 for value in values]))
    return minimising(program, squares)


def test_a_sum_that_is_only_squared_takes_no_bits():
    assert checked(autocorrelation(5)).bits == 5 + 9
    qubo = encode(autocorrelation(20), Options())
    assert qubo.bits == 20 + 189
    objective = qubo.assembly.objective
    assert qubo.safe_weights()[[bool(penalty.terms) for penalty in qubo.penalties]].max() < objective.high / 3


@pytest.mark.parametrize("encoding", [*ENCODINGS, "compact"])
@pytest.mark.parametrize("cost", [lambda v: (v - 3) ** 2, lambda v: 4 - v * (v + 1) // 2, lambda v: v * v // 4, abs])
def test_a_cost_of_a_sum_is_exact_whether_or_not_it_is_a_parabola(cost, encoding):
    program = over(range(3), BOOLEAN, BOOLEAN)
    total = defined(program, Sum((1, 2, -1), (0, 1, 2)), range(-1, 5))
    checked(
        minimising(program, [looked_up(program, (total,), list(map(cost, range(-1, 5)))), 0], [3, -2]),
        encoding=encoding,
    )


@pytest.mark.parametrize("domain", [SPIN, [0, 1]])
def test_terms_share_a_pair_however_they_are_bracketed(domain):
    program, values = over(*[domain] * 7), range(domain[0], 2)
    inner = [defined(program, Product((0, i)), values) for i in range(2, 7)]
    terms = [defined(program, Product((product, 1)), values) for product in inner]
    assert checked(minimising(program, terms, [3, -2, 5, -7, 1])).bits == 7 + 1


@pytest.mark.parametrize("seed", range(25))
def test_weighted_functions_of_a_few_flags_are_exact(seed):
    draw, program, terms = random.Random(seed), over(*[BOOLEAN] * 5), []
    for _ in range(4):
        flags = tuple(draw.sample(range(len(program.domains)), draw.randint(2, 4)))
        signs = tuple(draw.choice([-1, 1]) for _ in flags)
        test = Compare(signs, flags, draw.choice(["<=", "=="]), draw.randint(-1, 1))
        terms.append(defined(program, Product(flags[:2]) if draw.random() < 0.4 else test, BOOLEAN))
    if seed % 2:
        requiring(program, Linear((1, 1), (draw.choice(terms), 0), "<=", 1))
    checked(minimising(program, terms, [draw.choice([-9, -4, 2, 7]) for _ in terms]))


def test_products_in_constraints_share_their_pairs_of_bits():
    program = over(*[BOOLEAN] * 4)
    sums = [defined(program, Sum((1, 2), pair), range(4)) for pair in combinations((1, 2, 3), 2)]
    products = tuple(defined(program, Product((0, total)), range(4)) for total in sums)
    assert checked(requiring(program, Linear((1, 1, 1), products, "==", 4)), encoding="compact").bits == 4 + 3


def test_a_cost_is_tabulated_over_a_window_and_not_over_the_whole_domain():
    program = minimising(over(Domain.between(0, 10**13)), [0], [3])
    qubo = encode(program, Options(), variant=Variant(windows={0: Domain.of([5, 7, 10**12])}))
    assert qubo.objectives([[0, 0], [1, 0], [1, 1]]).tolist() == [15, 21, 3 * 10**12]
