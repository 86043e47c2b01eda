"""A resource over a long horizon, which is bounded only where a task starts."""

import random

import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import Cumulative, Domain
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.registers.usage import Usage
from tests.qubo.ground import Polynomial, assert_never_negative, assert_one_energy
from tests.qubo.programs import over, requiring
from tests.random_programs import states


def resource(starts, durations, demands, capacity):
    program, count = over(*starts, *durations, *demands, capacity), len(starts)
    columns = (tuple(range(part * count, (part + 1) * count)) for part in range(3))
    return requiring(program, Cumulative(*columns, 3 * count))


@pytest.mark.parametrize("seed", range(20))
def test_loads_at_the_starts_are_exact(seed, monkeypatch):
    monkeypatch.setattr(Usage, "by_instant", lambda usage, relation: False)
    draw = random.Random(seed)
    starts = [draw.choice([range(3), range(1, 3), [1], [0, 3]]) for _ in range(3)]
    durations, demands = ([draw.choice([[1], [2], [2], [0, 2], [1, 2]]) for _ in range(3)] for _ in range(2))
    program = resource(starts, durations, demands, draw.choice([[2], [3], [1, 3]]))
    qubo = encode(program, Options(encoding="compact"))
    assert_never_negative(qubo)
    energy, registers = Polynomial.of_penalties(qubo.assembly.weighted), qubo.assembly.scope.registers.values()
    every = list(states(program))
    for values in draw.sample(every, min(len(every), 12)):
        assert_one_energy(qubo, values)
        bits = qubo.lift(values)
        fixed = {bit: bits[bit] for held in registers for bit in range(held.start, held.start + held.code.width)}
        assert (energy.minimum(fixed=fixed) > 0) == bool(program.broken(values))


@pytest.mark.parametrize("encoding", ["auto", "compact"])
@pytest.mark.parametrize("horizon", [5_000, 50_000])
def test_a_long_horizon_costs_its_logarithm(horizon, encoding):
    durations = [[horizon // 9 + task] for task in range(5)]
    program = resource([Domain.between(0, horizon)] * 5, durations, [[1], [2], [1], [2], [1]], [3])
    qubo = encode(program, Options(encoding=encoding))
    assert qubo.bits < 80 * horizon.bit_length()
    assert qubo.expand().exact
