"""Law 2: after any moves, the annealer and the QUBO agree on what is broken, and on the objective."""

from random import Random

import numpy as np
import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import Forbid
from mzn_qubo.qubo import encode
from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.layout import lay_out
from mzn_qubo.samplers.anneal.engines.searcher import Searcher
from mzn_qubo.samplers.anneal.policy.neighbourhoods import neighbourhoods
from tests.random_programs import normal_program
from tests.samplers.anneal import problems, programs

MAKERS = [programs.bits, programs.pairs, programs.tour, programs.shop, programs.staggered, programs.far_apart]
MAKERS += [programs.job_shop, programs.roster, programs.differences, programs.deliveries]
MAKERS += [lambda seed: problems.routes(4 + seed, 2, 0), lambda seed: problems.tree(4 + seed)]
CASES = [(normal_program, seed) for seed in range(120)] + [(maker, seed) for maker in MAKERS for seed in range(4)]
ENCODINGS = ["auto", "one-hot", "domain-wall", "binary", "unary"]


def assert_one_energy(qubo, values, violations, objective):
    program = qubo.program
    assert values == program.derive(values)
    assert all(value in domain for value, domain in zip(values, program.domains, strict=True))
    assert violations == [relation.violation(values) for relation in program.relations]
    bits = qubo.lift(values)[np.newaxis]
    energies = qubo.energies(bits)[0].tolist()
    assert [energy > 0 for energy in energies] == [v > 0 for v in violations] + [False] * len(qubo.validities)
    for penalty, violation, energy in zip(qubo.penalties, violations, energies, strict=False):
        assert penalty.split or energy == penalty.energy(violation)
    assert qubo.objectives(bits)[0] == objective


@pytest.mark.parametrize(("maker", "seed"), CASES)
def test_the_network_holds_the_expanded_values(maker, seed):
    program = maker(seed)
    structure = Structure(program)
    if not structure.free:
        return
    qubo = encode(program, Options(encoding=ENCODINGS[seed % 5] if maker is normal_program else "auto"))
    metropolis, breakout = (
        kernel.Metropolis(lay_out(program, structure.families), seed),
        kernel.Breakout(lay_out(program, structure.families, graded=structure.demands), seed),
    )
    pricing = kernel.Pricing(lay_out(program, structure.families), seed)
    for engine in (metropolis, breakout, pricing):
        engine.use(neighbourhoods(structure, engine))
        engine.load(structure.state(Random(seed), {}))
    metropolis.reset_weights(0.5)
    pricing.reset_weights(0.5)
    breakout.restart_weights(0.5)
    for _ in range(4):
        for engine, walk in [
            (metropolis, lambda: metropolis.shake(7)),
            (metropolis, lambda: metropolis.optimise(20_000, 9.0, 3.0, 0.01, 1.0)),
            (pricing, lambda: pricing.optimise(10_000, 9.0, 3.0, 0.01, 1.0)),
            (breakout, lambda: breakout.search(10_000, 5, 2, 0.01)),
        ]:
            walk()
            assert_one_energy(qubo, *engine.held())


@pytest.mark.parametrize("maker", MAKERS)
def test_each_move_alone_keeps_the_expanded_values(maker):
    program = maker(0)
    structure, qubo = Structure(program), encode(program, Options())
    engine = kernel.Metropolis(lay_out(program, structure.families), 0)
    for neighbourhood in neighbourhoods(structure, engine):
        engine.use([neighbourhood])
        engine.load(structure.state(Random(0), {}))
        engine.shake(30)
        assert_one_energy(qubo, *engine.held())


@pytest.mark.parametrize("seed", range(8))
def test_machine_orders_hold_the_expanded_values(seed):
    program = programs.job_shop(seed)
    structure, qubo = Structure(program), encode(program, Options())
    engine = kernel.OrderSearch(structure.shop, seed)
    engine.load(structure.state(Random(seed), {}))
    for _ in range(5):
        engine.shake(4)
        engine.search(300, 2)
        starts, _, objective = engine.held()
        values = [0] * len(program.domains)
        for task, start in zip(structure.shop.tasks, starts, strict=True):
            values[task.start] = start
        assert_one_energy(qubo, program.derive(values), [0] * len(program.relations), objective)


def held_values(program, structure, engine):
    positions, fields, objective = engine.held()
    values = [0] * len(program.domains)
    for variable, choices, position in zip(structure.pairs.variables, structure.pairs.values, positions, strict=True):
        values[variable] = int(choices[position])
    return program.derive(values), fields, objective


@pytest.mark.parametrize("seed", range(12))
def test_local_fields_hold_the_expanded_values(seed):
    program = programs.pairs(seed)
    structure, qubo = Structure(program), encode(program, Options())
    engine = kernel.FieldSearch(structure.pairs, seed)
    Searcher(engine, len(program.domains), structure.pairs).load(structure.state(Random(seed), {}))
    tables = [relation for relation in program.relations if isinstance(relation, Forbid)]
    for _ in range(10):
        engine.shake(5)
        engine.search(500, 3, 2, 0.0)
        engine.optimise(2000, 30.0, 20.0, 0.0, 0.0)
        values, fields, objective = held_values(program, structure, engine)
        assert fields == [
            sum(t.violation(values) for t in tables if v in t.variables) for v in structure.pairs.variables
        ]
        assert engine.levels()[1] == len(program.broken(values))
        assert_one_energy(qubo, values, [relation.violation(values) for relation in program.relations], objective)


@pytest.mark.parametrize(("size", "density", "dense"), [(12, 0.8, True), (60, 0.04, False)])
def test_spins_hold_the_expanded_objective(size, density, dense):
    program = programs.bits(size, size, density)
    structure, qubo = Structure(program), encode(program, Options())
    assert bool(structure.bits.dense.size) == dense
    engine = kernel.Spins(structure.bits, 1)
    Searcher(engine, len(program.domains), structure.pairs).load(structure.state(Random(1), {}))
    for _ in range(10):
        engine.optimise(500, 20.0, 10.0, 0.0, 0.0)
        values, _, objective = held_values(program, structure, engine)
        assert_one_energy(qubo, values, [0] * len(program.relations), objective)
