"""Construction and refills bring what the other moves do not, and say so."""

from random import Random
from unittest.mock import patch

import numpy as np
import pytest

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Definition, Sum
from mzn_qubo.program.program import Search
from mzn_qubo.qubo import encode
from mzn_qubo.samplers.anneal.annealer import Annealer
from mzn_qubo.samplers.anneal.detect import structure
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.layout import lay_out
from mzn_qubo.samplers.anneal.policy.construction import Construction
from mzn_qubo.samplers.anneal.policy.schedules import Context
from tests.samplers.anneal import problems
from tests.samplers.anneal.guards import assert_needed, members, reached


def samples(program, rounds=1, seed=0):
    annealer = Annealer(encode(program, Options()), Options(seed=seed), Monitor())
    return [sample for _ in range(rounds) for sample in annealer.sample() if not sample.violation]


def test_scarce_solutions_need_construction():
    assert_needed(members(lambda name: name != "construction"), problems.shuffles(), 6, 0)


@pytest.mark.parametrize("plan", ["as_annotated", "by_failures", "from_furthest"])
def test_each_plan_can_construct_a_solution(plan):
    with patch.object(Construction, "plans", lambda self: [getattr(self, plan)]):
        assert reached(problems.shuffles(), 6) == 0


def test_a_near_miss_is_cleared_around_what_it_breaks():
    program = problems.shuffles()
    solution, found = samples(program)[0].values, structure.Structure(program)
    spoiled = np.array(solution)
    spoiled[30:33] = (spoiled[30:33] + 1) % 30
    filler = kernel.Filler(lay_out(program, found.families), 0, {})
    construction = Construction(found.stages, filler, Context(Random(0), None, lambda: spoiled, 0))
    fill = construction.from_nearest(1)
    assert len(fill.kept) > 0 and {30, 31, 32}.isdisjoint(fill.kept)
    list(construction.run(fill))
    assert filler.filled and filler.furthest.tolist() == solution


def test_a_sample_says_whether_it_was_constructed():
    assert samples(problems.shuffles())[0].found_by == "construction"
    assert samples(problems.tour(20))[0].found_by is None


def test_construction_follows_the_search_annotations_through_presolve():
    b = problems.Builder()
    x, y, z, mirror = b.array(4, 0, 9)
    b.require((1, 1, 1), (x, y, z), "==", 13)
    b.program.substitutions.append(Definition(mirror, Sum((-1,), (z,), 9)))
    b.program.searches = [
        Search((mirror,), "input_order", "indomain_min"),
        Search((y, x), "input_order", "indomain_max"),
    ]
    with members(lambda name: name == "construction"):
        assert samples(b.program)[0].values[:3] == [0, 4, 9]


def test_an_inverse_needs_its_sums_read_as_options():
    with members(lambda name: name == "construction"):
        assert_needed(patch.object(structure, "find_options", lambda _: {}), problems.running_order(40), 1, 0)


def test_a_tour_by_flow_needs_refills():
    with members(lambda name: name in ("objective", "construction", "refills")):
        assert_needed(members(lambda name: name != "refills"), problems.flow_tour(12), 12, 540)


def test_a_seed_gives_one_sequence():
    with members(lambda name: name in ("construction", "refills")):
        first, again = (samples(problems.flow_tour(12), 2, seed=5) for _ in range(2))
    assert first and first == again
