import pytest

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import BOOLEAN, Program
from mzn_qubo.qubo import encode
from mzn_qubo.samplers.exact import Walk
from tests.random_programs import normal_program, states


def walk(program):
    sampler, samples = Walk(encode(program, Options()), Options(), Monitor()), []
    while not sampler.exhausted:
        samples += sampler.sample()
    return samples


@pytest.mark.parametrize("seed", range(150))
def test_the_walk_agrees_with_brute_force(seed):
    program = normal_program(seed)
    valid = [values for values in states(program) if not program.broken(values)]
    if program.objective is not None:
        best = [min(map(program.objective.value, valid))] if valid else []
        assert [sample.objective for sample in walk(program)[-1:]] == best
        program.objective = None
    assert sorted(sample.values for sample in walk(program)) == sorted(valid)


def test_a_large_space_is_refused():
    program = Program()
    for _ in range(500):
        program.variable(BOOLEAN)
    with pytest.raises(QuboError, match=r"2\^500 states, too many for --sampler exact"):
        walk(program)
