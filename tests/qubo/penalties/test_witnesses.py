"""Definitions that are tied on one side, tests proved by witnesses, and constraints restated on an array's items."""

import random
from contextlib import suppress

import numpy as np
import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    AnyOf,
    Compare,
    Domain,
    Element,
    Forbid,
    Linear,
    Maximum,
    Minimum,
    Quotient,
    Sum,
)
from mzn_qubo.program.relation import BOTH, DOWN, UP
from mzn_qubo.qubo import elements, encode
from mzn_qubo.qubo.harms import harms
from tests.qubo.ground import TooWideError, assert_exact, assert_one_energy
from tests.qubo.programs import defined, looked_up, minimising, over, requiring, table
from tests.random_programs import states

ENCODINGS = ("auto", "compact", "one-hot", "domain-wall", "binary")


def assert_laws(program, encoding):
    qubo = assert_exact(program, encoding=encoding)
    every = list(states(program))
    for values in random.Random(0).sample(every, min(len(every), 12)):
        assert_one_energy(qubo, values)
    return qubo


def random_row(draw, operators):
    variables = tuple(draw.sample(range(3), draw.choice([2, 2, 3])))
    coefficients = tuple(draw.choice([1, -1, 1, -1, 2, 5, -10]) for _ in variables)
    return coefficients, variables, draw.choice(operators), sum(c * draw.randint(0, 1) for c in coefficients)


def random_tests(draw):
    """Two tests, which a third combines, under a clause, an equation, a table or a cost."""
    program = over(range(4), range(3), BOOLEAN)
    flags = tuple(defined(program, Compare(*random_row(draw, ["<=", "==", "!="])), BOOLEAN) for _ in range(2))
    signs = tuple(draw.choice([1, -1]) for _ in flags)
    both = defined(program, Compare(signs, flags, "<=", signs.count(1) - 1), BOOLEAN)
    pair = (draw.choice([both, *flags]), 2)
    forbidden = Forbid(pair, table(program, pair, draw.sample([1, 0, 0, 0], 4)))
    requiring(program, draw.choice([forbidden, Linear((1, 1), pair, "==", 1), Linear((-1, -1), pair, "<=", -1)]))
    return minimising(program, (0, 1, both), [draw.choice([-3, -1, 2]) for _ in range(3)])


def random_disjunction(draw):
    alternatives = tuple(Linear(*random_row(draw, ["<="])) for _ in range(2))
    return minimising(requiring(over(range(4), range(3), range(3)), AnyOf(alternatives)), range(3), (-1, 2, -2))


def random_extremum(draw):
    """It is paid for or rewarded, and its domain may cut it off."""
    program = over(range(4), range(1, 3), range(3))
    values = draw.choice([range(4), range(4), range(3), range(2, 4)])
    extreme = defined(program, draw.choice([Maximum, Minimum])((0, 1, 2)), values)
    return minimising(program, (0, 1, 2, extreme), [draw.choice([-2, -1, 1, 2]) for _ in range(4)])


def random_steep_row(draw):
    coefficients = tuple(draw.choice([1, -1]) * draw.choice(sizes) for sizes in ([1, 7], [7, 40], [41, 1000]))
    constant = sum(c * draw.randint(0, 2) for c in coefficients)
    row = Linear(coefficients, (0, 1, 2), draw.choice(["==", "==", "<=", "!="]), constant)
    return minimising(requiring(over(range(4), range(3), range(3)), row), range(3), (-1, 2, -2))


def random_element(draw):
    """A constraint on x[i], alone or with i, directly or through a test."""
    program = over(range(3), range(6), range(1, 4))
    picked = defined(program, Element(0, tuple(draw.choices(range(3), [1, 3, 2], k=3)), 0), range(6))
    wanted = looked_up(program, (0,), [draw.randint(1, 3) for _ in range(3)])
    test = defined(program, Compare((1, -1), (picked, wanted), draw.choice(["==", "==", "<="]), 0), BOOLEAN)
    unless_first = Forbid((0, test), table(program, (0, test), [[0, 0], [1, 0], [1, 0]]))
    requiring(program, draw.choice([unless_first, Linear((1,), (picked,), "==", 2)]))
    return minimising(program, range(3), (1, -1, 2))


def has_witnesses(qubo):
    return any("witness" in label for label in qubo.labels)


FORMS = {
    random_tests: has_witnesses,
    random_disjunction: has_witnesses,
    random_extremum: lambda qubo: qubo.assembly.scope.usage.sides,
    random_steep_row: has_witnesses,
    random_element: lambda qubo: qubo.assembly.scope.usage.restated,
}


@pytest.mark.parametrize(
    ("drawn", "encoding"),
    [(drawn, encoding) for drawn in FORMS for encoding in (["auto"] if drawn is random_steep_row else ENCODINGS)],
)
def test_each_form_is_exact(drawn, encoding):
    draw, enumerated = random.Random(encoding), 0
    for _ in range(200):
        program = drawn(draw)
        with suppress(TooWideError):
            if FORMS[drawn](encode(program, Options(encoding=encoding))):
                assert_laws(program, encoding)
                enumerated += 1
        if enumerated == 8:
            break
    assert enumerated == 8


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_wide_items_are_pinned_exactly(encoding, monkeypatch):
    monkeypatch.setattr(elements, "_WIDEST_ITEM", 2)
    draw, pinned = random.Random(encoding), 0
    for _ in range(12):
        with suppress(TooWideError):
            pinned += bool(assert_laws(random_element(draw), encoding).assembly.scope.usage.restated)
    assert pinned >= 4


@pytest.mark.parametrize("kind", [Maximum, Minimum])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("slope", [1, -1])
def test_a_division_under_a_bound_is_multiplied_out(kind, sign, slope):
    program = over(range(8), range(1, 4), [3])
    quotient = defined(program, Quotient((0, 2)), range(3))
    shifted = defined(program, Sum((slope,), (quotient,), 2 - slope), range(1, 4))
    extreme = defined(program, kind((1, shifted)), range(1, 4))
    qubo = assert_laws(requiring(program, Linear((sign,), (extreme,), "<=", 2 * sign)), "binary")
    assert quotient in qubo.assembly.scope.usage.folded


def test_harm_passes_back_through_slopes_and_cut_domains():
    program = over(*[range(5)] * 5)
    late = defined(program, Compare((-1,), (0,), "<=", -3), BOOLEAN)
    capped = defined(program, Sum((1, -1), (1, 2)), range(-4, 2))
    falling = looked_up(program, (3,), [9, 7, 7, 2, 0])
    bumpy = looked_up(program, (4,), [1, 7, 7, 2, 0])
    minimising(program, (late, falling, bumpy))
    assert harms(program)[: capped + 1] == [UP, UP, DOWN, DOWN, BOTH, UP, UP]


def test_a_test_on_digits_has_no_large_coefficient():
    program = over(*[range(10)] * 4)
    codes = [Compare((1000, 100, 10, 1), (0, 1, 2, 3), "==", code) for code in (1234, 9071, 5582)]
    flags = tuple(defined(program, code, BOOLEAN) for code in codes)
    qubo = encode(requiring(program, AllDifferent((0, 1, 2, 3)), Linear((-1, -1, -1), flags, "<=", -1)), Options())
    assert [penalty.ancillas for penalty in qubo.penalties[:3]] == [1, 1, 1]
    assert np.abs(qubo.expand().quadratic).max() <= 2


@pytest.mark.parametrize("values", [5, 256])
def test_a_constrained_element_takes_no_bits(values):
    program = over(range(3), *[Domain.between(0, values - 1)] * 3)
    picked = defined(program, Element(0, (1, 2, 3), 0), range(values))
    qubo = encode(requiring(program, Linear((1,), (picked,), "==", 3)), Options(encoding="compact"))
    assert qubo.bits == 3 + 3 * min(values, 8)
