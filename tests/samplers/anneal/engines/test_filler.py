"""The rules of a fill lose no solution and let no other state through, as enumeration shows."""

from itertools import product
from math import prod
from random import Random

import numpy as np
import pytest

from mzn_qubo.limits import MAGNITUDE
from mzn_qubo.program import AllDifferent
from mzn_qubo.samplers.anneal.detect.stages import Pick
from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.layout import lay_out
from tests.random_programs import normal_program
from tests.samplers.anneal import problems, programs

MAKERS = [programs.pairs, programs.tour, programs.shop, programs.staggered, programs.far_apart, programs.job_shop]
MAKERS += [programs.roster, programs.differences, programs.deliveries]
MAKERS += [lambda seed: problems.running_order(4 + seed // 2, seed % 2)]
CASES = [(normal_program, seed) for seed in range(300)] + [(maker, seed) for maker in MAKERS for seed in range(4)]


def best_objective(program, state, cleared):
    """Over every way to fill the cleared variables. None if there is no solution."""
    objectives = []
    for choice in product(*(program.domains[variable] for variable in cleared)):
        state[cleared] = choice
        if not program.broken(values := program.derive(state)):
            objectives.append(program.objective.value(values) if program.objective else 0)
    return min(objectives, default=None)


@pytest.mark.parametrize(("maker", "seed"), CASES)
def test_a_fill_with_enough_retries_succeeds_just_where_a_solution_exists(maker, seed):
    program, random = maker(seed), Random(seed)
    structure = Structure(program)
    if not (free := structure.free):
        return
    filler = kernel.Filler(lay_out(program, structure.families), seed, structure.options)

    def fill(state, kept, ceiling):
        pick, variables = random.choice(list(Pick)), random.sample(free, len(free))
        order = np.array([(variable, len(free), pick, random.randint(-1, 1)) for variable in variables])
        filler.begin(order, state, np.array(kept, np.int64), ceiling, 10**5, 0, 500)
        filler.advance(10**9)
        assert filler.filled or filler.reached == 0 or kernel.UNSET in filler.furthest[free]
        return filler.filled

    for _ in range(3):
        state = structure.state(random, {})
        if fill(state, [], MAGNITUDE):
            state = filler.furthest.copy()
        kept, cleared = random.sample(free, len(free)), []
        while kept and prod(program.domains[variable].size for variable in [*cleared, kept[-1]]) <= 200:
            cleared.append(kept.pop())
        best = best_objective(program, state.copy(), cleared)
        assert fill(state, kept, MAGNITUDE if best is None else best) == (best is not None)
        if best is not None:
            assert not program.broken(program.derive(filler.furthest)) and filler.levels()[0] == best
            assert not fill(state, kept, best - 1)


def fill_in_order(program, retries):
    structure = Structure(program)
    filler = kernel.Filler(lay_out(program, structure.families), 0, {})
    order = np.array([(variable, len(structure.free), Pick.IN_ORDER, -1) for variable in structure.free])
    filler.begin(order, np.full(len(program.domains), kernel.UNSET), np.zeros(0, np.int64), MAGNITUDE, retries, 0, 0)
    filler.advance(10**12)
    return filler


def test_bounds_that_creep_are_given_up():
    b = problems.Builder()
    x, y = b.array(2, -(10**17), 10**17)
    b.require((1, -1), (x, y), "<=", -1)
    b.require((-1, 1), (x, y), "<=", -1)
    filler = fill_in_order(b.finish(), 10)
    assert not filler.filled and filler.work < 10**7


def test_a_fill_ends_when_its_retries_are_spent():
    assert not fill_in_order(problems.shuffles(), 3).filled
    assert fill_in_order(problems.shuffles(), 1000).filled


def test_registers_too_wide_to_keep_holes_still_differ():
    b = problems.Builder()
    cells = [*b.array(1, 5, 6), *b.array(3, 3, 10**6)]
    b.program.require(AllDifferent(tuple(cells), frozenset([0])))
    b.require((1, -1), cells[1:3], "==", -2)
    filler = fill_in_order(b.finish(), 100)
    assert filler.filled and filler.furthest.tolist() == [5, 4, 6, 3]
