"""The forms that `--encoding auto` uses to lower barriers: each is exact by enumeration, and is in fact used."""

from itertools import product

import numpy as np
import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, AnyOf, Compare, Domain, Element, Forbid, Linear, Maximum, Sum
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.registers.slopes import graded
from mzn_qubo.qubo.variant import Variant
from tests.qubo.ground import assert_exact, assert_never_negative
from tests.qubo.programs import defined, looked_up, minimising, over, requiring, table

APART = np.abs(np.subtract.outer(range(7), range(7)))


def encodings(qubo):
    return {held.code.name for held in qubo.assembly.scope.registers.values()}


def energy(qubo, values):
    return qubo.energies(qubo.lift(qubo.program.derive(values)))[0].sum()


@pytest.mark.parametrize("seed", range(10))
def test_a_graded_cell_is_its_distance_from_an_allowed_one(seed):
    random = np.random.default_rng(seed)
    forbidden = (random.random((5, 7)) < 0.85).astype(np.int64)
    forbidden[random.integers(5), random.integers(7)] = 0
    allowed = np.argwhere(forbidden == 0)
    distances = [np.abs(allowed - cell).sum(axis=1).min() for cell in np.ndindex(5, 7)]
    assert graded(forbidden).ravel().tolist() == distances


@pytest.mark.parametrize(
    ("forbidden", "encoding", "deepest"), [(APART > 1, "domain-wall", 5), ((APART > 0) & (APART < 6), "one-hot", 3)]
)
def test_forbidden_cells_slope_and_walls_need_not_cross_them(forbidden, encoding, deepest):
    program = over(range(7), range(7))
    requiring(minimising(program, (0, 1), (3, -2)), Forbid((0, 1), table(program, (0, 1), forbidden.astype(int))))
    qubo = assert_exact(program)
    assert encodings(qubo) == {encoding}
    assert max(energy(qubo, pair) for pair in product(range(7), repeat=2)) == deepest


@pytest.mark.parametrize("seed", range(30))
def test_any_table_between_two_walls_is_never_negative(seed):
    random = np.random.default_rng(seed)
    program = over(range(6), range(6))
    peaks = np.maximum(0, 4 - np.abs(np.subtract.outer(range(6), range(6)) + random.integers(-2, 3)))
    cells = peaks * random.integers(0, 3, (6, 6)) if seed % 2 else peaks
    assert_never_negative(
        encode(requiring(program, Forbid((0, 1), table(program, (0, 1), cells))), Options(encoding="domain-wall"))
    )


def test_an_overlap_costs_its_length_and_takes_no_slack():
    apart = AnyOf((Linear((1, -1), (0, 1), "<=", -3), Linear((-1, 1), (0, 1), "<=", -3)))
    qubo = assert_exact(requiring(over(range(8), range(8)), apart))
    assert qubo.bits == 14
    assert [energy(qubo, [4, start]) for start in range(8)] == [0, 0, 1, 2, 3, 2, 1, 0]


@pytest.mark.parametrize("domains", [[range(4)] * 4, [[1, 3, 4], [1, 3, 4, 8], [3, 8], [1, 4, 8]]])
def test_a_summed_permutation_is_walls_that_are_counted_by_thresholds(domains):
    program = requiring(over(*domains), AllDifferent((0, 1, 2, 3)), Linear((1, 1, -1), (0, 1, 2), "==", 2))
    qubo = assert_exact(minimising(program, (0, 3), (2, -1)))
    assert encodings(qubo) == {"domain-wall"}
    assert qubo.penalties[0].ancillas == 0


def test_crowded_walls_decode_to_their_ranks():
    program = requiring(over(*[range(4)] * 4), AllDifferent((0, 1, 2, 3)), Linear((1, 1, 1), (0, 1, 2), "<=", 5))
    qubo = encode(program, Options())
    assert qubo.decode(qubo.lift([3, 0, 0, 2])) == [3, 0, 1, 2]


@pytest.mark.parametrize(
    ("function", "values"),
    [
        (Compare((1, -1), (0, 1), "==", 0), [0, 1]),
        (Compare((2, -1), (0, 1), "<=", 1), [0, 1]),
        (Maximum((0, 1)), [1, 2]),
        (Sum((1, -1), (0, 1)), [-2, 0, 1]),
        (Element(2, (0, 1), 0), range(3)),
    ],
)
def test_a_small_function_is_tied_to_its_target_with_small_coefficients(function, values):
    program = over(range(3), range(3), range(2))
    target = defined(program, function, values)
    assert_exact(requiring(program, AllDifferent((2, target))))


def test_a_table_of_large_values_is_not_squared():
    program = over(range(3), range(3), [0, 500])
    target = looked_up(program, (0, 1), [[0, 500, 900], [900, 0, 0], [500, 900, 0]])
    requiring(program, AllDifferent((2, target)))
    gentle, compact = assert_exact(program), encode(program, Options(encoding="compact"))
    assert np.abs(gentle.expand().quadratic).max() < 10 < np.abs(compact.expand().quadratic).max()


@pytest.mark.parametrize("constant", [-1, -4])
def test_a_long_or_and_a_long_and_are_exact(constant):
    program = over(*[range(2)] * 5)
    test = defined(program, Compare((-1,) * 4, (0, 1, 2, 3), "<=", constant), [0, 1])
    assert_exact(requiring(program, Linear((1, -1), (4, test), "==", 0)))


@pytest.mark.parametrize("prefer", [None, "one-hot"])
def test_a_window_holds_only_its_values_and_is_exact_on_them(prefer):
    apart = AnyOf((Linear((1, -1), (0, 1), "<=", -150), Linear((-1, 1), (0, 1), "<=", -90)))
    program = requiring(over(range(1000), range(1000)), apart, Linear((1, 1), (0, 1), "<=", 700))
    windows = {0: Domain.of([100, 200, 300, 400]), 1: Domain.of([130, 230, 330, 430])}
    qubo = encode(program, Options(), variant=Variant(prefer, windows))
    assert qubo.bits == (8 if prefer else 6)
    assert_never_negative(qubo)
    for values in map(list, product(*windows.values())):
        assert qubo.decode(qubo.lift(values)) == values
        assert (energy(qubo, values) > 0) == bool(program.broken(values))
