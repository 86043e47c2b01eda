"""What the annealer recognises in a program."""

import pytest

from mzn_qubo.samplers.anneal.detect.families import Shape
from mzn_qubo.samplers.anneal.detect.groups import scopes
from mzn_qubo.samplers.anneal.detect.structure import Structure
from tests.samplers.anneal import problems, programs


@pytest.mark.parametrize(
    ("maker", "shapes"),
    [
        (programs.tour, [Shape.CIRCUIT]),
        (programs.pairs, [Shape.PERMUTATION, Shape.LOOSE]),
        (programs.far_apart, [Shape.LOOSE]),
    ],
)
def test_families(maker, shapes):
    assert [family.shape for family in Structure(maker(0)).families] == shapes


@pytest.mark.parametrize(
    ("maker", "engines"),
    [
        (programs.bits, {"bits", "pairs"}),
        (programs.pairs, {"pairs"}),
        (programs.job_shop, {"shop"}),
        (programs.shop, set()),
        (programs.tour, set()),
    ],
)
def test_a_special_engine_is_offered_only_where_it_holds_the_whole_program(maker, engines):
    structure = Structure(maker(0))
    assert {name for name in ("bits", "pairs", "shop") if getattr(structure, name)} == engines


def test_the_rows_and_columns_of_a_roster_are_groups():
    program = programs.roster(0, rows=3, columns=4)
    found = {tuple(sorted(group)) for group in scopes(program, Structure(program).families)}
    assert found == {(0, 1, 2, 3), (4, 5, 6, 7), (8, 9, 10, 11), (0, 4, 8), (1, 5, 9), (2, 6, 10), (3, 7, 11)}


@pytest.mark.parametrize(
    ("program", "directions"),
    [
        (programs.deliveries(0), [True, False]),  # Alternatives of an any-of.
        (problems.routes(), [True, False]),  # Equations under a condition.
        (problems.tree(), [True, False]),  # Plain equations, and no circuit.
        (programs.tour(0), []),
    ],
)
def test_recurrences(program, directions):
    assert [recurrence.forwards for recurrence in Structure(program).recurrences] == directions


@pytest.mark.parametrize("price", [3, -3])
@pytest.mark.parametrize("tabled", [False, True])
def test_a_threshold_has_an_excess_exactly_where_its_price_is_paid(tabled, price):
    b = problems.Builder()
    [x] = b.array(1, 0, 9)
    program = b.finish([b.lookup([x], lambda value: value <= 4) if tabled else b.holds([1], [x], "<=", 4)], [price])
    [found] = Structure(program).thresholds
    costs = [program.objective.value(program.derive([value, 0])) for value in range(10)]
    assert [min(costs) + found.price * (found.sign * (value - found.limit) > 0) for value in range(10)] == costs
