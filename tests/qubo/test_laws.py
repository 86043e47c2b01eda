"""The first two laws, on seeded random programs, for every kind of relation under every encoding."""

import random
from contextlib import suppress

import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import Circuit, Linear
from mzn_qubo.qubo import encode
from tests.qubo.ground import ENCODINGS, TooWideError, assert_exact, assert_one_energy
from tests.random_programs import CONSTRAINTS, FUNCTIONS, normal_program, states

MIXES = {kind.__name__: ([], [kind]) for kind in CONSTRAINTS}
MIXES |= {kind.__name__: ([kind], [Linear]) for kind in FUNCTIONS}
MIXES["everything"] = (FUNCTIONS, CONSTRAINTS)


def programs(mix: str, encoding: str, count: int):
    first = random.Random(mix + encoding).randrange(10**6)
    return (normal_program(seed, *MIXES[mix]) for seed in range(first, first + count))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("mix", MIXES)
def test_penalties_are_exact(mix, encoding):
    enumerated = 0
    for program in programs(mix, encoding, 60):
        with suppress(TooWideError):
            assert_exact(program, encoding=encoding)
            enumerated += 1
        if enumerated == 5:
            break
    assert enumerated == 5


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("mix", MIXES)
def test_lifted_states_have_the_energy_of_their_violations(mix, encoding):
    draw = random.Random(0)
    for program in programs(mix, encoding, 10):
        qubo = encode(program, Options(encoding=encoding, selector=draw.choice(["one-hot", "log"])))
        circuits = [relation for relation in program.relations if isinstance(relation, Circuit)]
        held = [values for values in states(program) if not any(circuit.violation(values) for circuit in circuits)]
        for values in draw.sample(held, min(len(held), 6)):
            assert_one_energy(qubo, values)
        for penalty in qubo.penalties:
            energies = [penalty.energy(violation) for violation in range(9)]
            assert energies[0] == 0
            assert energies == sorted(set(energies))


@pytest.mark.parametrize("seed", range(25))
def test_encodings_can_be_mixed(seed):
    program, draw = normal_program(seed), random.Random(seed)
    program.encodings = {v: draw.choice(ENCODINGS[2:]) for v in range(len(program.domains)) if draw.random() < 0.7}
    qubo = encode(program, Options())
    for variable, encoding in program.encodings.items():
        if program.domains[variable].size > 2 and not qubo.assembly.tours:
            assert qubo.assembly.scope.registers[variable].code.name == encoding
    for values in states(program):
        if not program.broken(values):
            assert_one_energy(qubo, values)
            break
    with suppress(TooWideError):
        assert_exact(program)
