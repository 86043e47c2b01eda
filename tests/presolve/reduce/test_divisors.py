"""A sum whose remainder is known is divided term by term."""

import random

import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import Domain, Product, Program, Quotient, Sum
from mzn_qubo.qubo import encode
from tests.presolve.judging import assert_sound, presolved


def divided(domain, pairs, coefficients, offset, divisor):
    """Maximise (offset + the sum of coefficient * x[i] * x[j]) div divisor."""
    program = Program()
    xs = [program.variable(Domain.of(domain), f"x{i}") for i in range(1 + max(map(max, pairs)))]
    square = max(map(abs, domain)) ** 2
    products = tuple(program.variable(Domain.between(-square, square)) for _ in pairs)
    for target, (i, j) in zip(products, pairs, strict=True):
        program.define(target, Product((xs[i], xs[j])))
    reach = abs(offset) + square * sum(map(abs, coefficients))
    total, share = (program.variable(Domain.between(-reach, reach)) for _ in range(2))
    program.define(total, Sum(tuple(coefficients), products, offset))
    program.define(share, Quotient((total, program.constant(divisor))))
    program.objective = Sum((-1,), (share,))
    return program


@pytest.mark.parametrize(
    ("weights", "offset", "divisor"), [([-1] * 9, 9, 2), ([-2, 6, -10] * 3, 2, 4), ([3] * 9, 40, 3)]
)
def test_a_divided_cut_takes_a_bit_for_each_spin(weights, offset, divisor):
    program = divided([-1, 1], [(i, (i + 1) % 9) for i in range(9)], weights, offset, divisor)
    assert encode(presolved(program, Options()), Options()).bits == 9


@pytest.mark.parametrize("seed", range(40))
def test_no_quotient_changes(seed):
    draw = random.Random(seed)
    domain, divisor = draw.choice([[-1, 1], [-1, 1], [0, 1], [1, 3], [-2, 1]]), draw.choice([2, 2, 3, 4])
    coefficients = [draw.choice([-2, -1, 1, 2, 3]) * draw.choice([1, divisor // 2]) for _ in range(2)]
    assert_sound(divided(domain, [(0, 1), (1, 2)], coefficients, draw.randint(-4, 9), divisor))
