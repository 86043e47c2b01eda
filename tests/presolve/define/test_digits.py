"""Digits and quotients follow the number that they spell."""

from __future__ import annotations

import random

import pytest

from mzn_qubo.presolve.define import digits
from mzn_qubo.program import Domain, Linear, Product, Program, Sum
from tests.presolve.judging import assert_sound, kinds, presolved


def spelled(domains, coefficients, constant=0, factors=(range(-2, 4), range(1, 4))):
    """The sum of the coefficients times new variables, plus a product, equals a constant."""
    program = Program()
    a, b, *xs = (program.variable(Domain.of(values)) for values in (*factors, *domains))
    corners = [p * q for p in (factors[0][0], factors[0][-1]) for q in (factors[1][0], factors[1][-1])]
    product = program.variable(Domain.between(min(corners), max(corners)))
    program.define(product, Product((a, b)))
    program.require(Linear((*coefficients, 1), (*xs, product), "==", constant))
    return program


def test_the_digits_of_a_product_are_not_searched():
    result = presolved(spelled([range(10)] * 4, (-1000, -100, -10, -1), factors=[range(100)] * 2))
    assert result.free_variables() == [0, 1]


def test_a_wide_multiplier_becomes_a_quotient():
    result = presolved(spelled([range(10**4)], (-7,), factors=[range(200)] * 2))
    assert result.free_variables() == [0, 1]


def test_digits_give_way_to_a_second_definition_of_their_number(monkeypatch):
    monkeypatch.setattr(digits, "COMBINATIONS", 1)
    program = Program()
    a, b, high, low, number = (program.variable(Domain.between(0, top)) for top in (4, 4, 3, 3, 15))
    program.define(number, Sum((4, 1), (high, low)))
    program.define(number, Product((a, b)))
    assert presolved(program).free_variables() == [a, b]
    assert_sound(program)


def test_few_values_are_left_to_the_search():
    assert "Quotient" not in kinds(presolved(spelled([range(5)] * 2, (-5, -1))))


@pytest.mark.parametrize("seed", range(30))
def test_no_solution_is_lost_or_gained(seed, monkeypatch):
    monkeypatch.setattr(digits, "COMBINATIONS", 1)
    rng = random.Random(seed)
    base, unit, low = rng.choice([3, 4, 5]), rng.choice([1, -1, 2, -3]), rng.randint(-2, 1)
    domains = [rng.sample(range(low, low + 4), rng.choice([3, 4])) for _ in range(rng.randint(1, 2))]
    assert_sound(spelled(domains, [unit * base**place for place in range(len(domains))], rng.randint(-9, 9)))
