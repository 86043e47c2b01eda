"""An extremum of tables, which bounds each table directly."""

import random

import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import Linear, Lookup, Maximum, Minimum, Sum
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.variant import Variant
from tests.qubo.ground import assert_exact, assert_never_negative, assert_one_energy
from tests.qubo.programs import defined, over, requiring, table
from tests.random_programs import states


def worst_of_tables(seed):
    """A triangle of tables. The extremum's domain may be cut short."""
    draw = random.Random(seed)
    program = over(range(3), [1, 4, 5][: draw.randint(2, 3)], range(2))
    kind, sign = draw.choice([(Maximum, 1), (Minimum, -1)])
    terms = []
    for pair in [(0, 1), (2, 1), (0, 2)]:
        cells = [
            [sign * draw.choice([0, 1, 1, 3, 4]) for _ in program.domains[pair[1]]] for _ in program.domains[pair[0]]
        ]
        terms.append(defined(program, Lookup(pair, table(program, pair, cells)), sorted(set().union(*cells))))
    values = range(draw.choice([4, 5]))
    worst = defined(program, kind(tuple(terms)), [sign * value for value in values])
    program.objective = Sum((2 * sign, 1), (worst, 0))
    return program, terms


@pytest.mark.parametrize("encoding", ["auto", "one-hot"])
@pytest.mark.parametrize("seed", range(12))
def test_it_is_exact_and_the_tables_get_no_registers(seed, encoding):
    program, terms = worst_of_tables(seed)
    qubo = assert_exact(program, encoding=encoding)
    assert qubo.assembly.scope.registers.keys().isdisjoint(terms)
    for values in states(program):
        assert_one_energy(qubo, values)


def test_a_table_that_is_read_elsewhere_too():
    program, terms = worst_of_tables(1)
    assert_exact(requiring(program, Linear((1, 1), (terms[0], 2), "!=", 1)))


@pytest.mark.parametrize(("encoding", "prefer"), [("domain-wall", None), ("auto", "domain-wall"), ("auto", "one-hot")])
def test_walls_whose_indicators_can_be_negative_get_no_waivers(encoding, prefer):
    qubo = encode(worst_of_tables(2)[0], Options(encoding=encoding), variant=Variant(prefer))
    assert any("waiver" in label for label in qubo.labels) == (prefer == "one-hot")
    assert_never_negative(qubo)
