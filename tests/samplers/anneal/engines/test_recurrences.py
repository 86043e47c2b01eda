"""What the moves that solve a recurrence preserve."""

from random import Random

import pytest

from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.layout import lay_out
from mzn_qubo.samplers.anneal.policy.neighbourhoods import recurrence_moves
from tests.samplers.anneal import programs


@pytest.mark.parametrize("seed", range(4))
def test_loads_follow_every_move_of_the_tour(seed):
    program = programs.deliveries(seed)
    structure = Structure(program)
    engine = kernel.Metropolis(lay_out(program, structure.families), seed)
    engine.use([(move, 0) for move in recurrence_moves(structure, engine)][:4])  # Those that solve forwards.
    engine.load(structure.state(Random(seed), {}))
    engine.shake(300)
    tours = set()
    for _ in range(60):
        engine.shake(1)
        values = engine.held()[0]
        tours.add(tuple(values[:6]))
        assert program.broken(values) == []
    assert len(tours) > 10
