"""What a given number of calls to the sub-sampler achieves, and what those calls are like."""

import math
from contextlib import closing
from functools import partial

import numpy as np
import pytest

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo import Qubo, encode
from mzn_qubo.samplers import open_sampler
from mzn_qubo.samplers.decompose.nearby import NearbyNeal
from mzn_qubo.samplers.decompose.search import Search
from mzn_qubo.samplers.dwave.simulation import SimulatedChip
from tests.random_programs import normal_program, solutions
from tests.samplers.decompose import programs
from tests.samplers.models import queens, solve


def best_within(program, subproblems, enough=-math.inf, **named):
    options, monitor = Options(**{"sampler": "decompose", "sub_sampler": "neal", "sub_size": 100} | named), Monitor()
    best = math.inf
    with closing(open_sampler(encode(program, options), options, monitor)) as sampler:
        for _ in range(subproblems):
            for sample in sampler.sample():
                assert list(sample.values) == program.derive(sample.values)
                assert sample.violation == len(program.broken(sample.values))
                best = best if sample.violation else min(best, sample.objective)
            if best <= enough or monitor.statistics["subproblems"] >= subproblems:
                break
    return best, monitor.statistics


@pytest.mark.parametrize(
    ("build", "subproblems", "gap"),
    [
        (programs.tour_by_successors, 40, 0),
        (programs.tour_by_positions, 100, 0),
        (programs.placement, 200, 0),
        (partial(programs.colouring, counted=False), 100, 0),
        (partial(programs.colouring, counted=True), 100, 0),
        (programs.ring, 400, 0),
        (programs.ring_under_a_bound, 200, 0),
        (programs.job_shop, 300, 0.06),
        (programs.knapsack, 300, 0.01),
        (programs.magic_square, 200, 0),
    ],
)
def test_a_few_subproblems_come_near_the_optimum(build, subproblems, gap):
    program, optimum = build()
    enough = optimum + gap * abs(optimum)
    assert optimum <= best_within(program, subproblems, enough)[0] <= enough


@pytest.mark.parametrize("build", [programs.tour_by_successors, programs.magic_square])
def test_random_bits_in_the_samplers_place_get_nowhere_near(build, monkeypatch):
    random = np.random.default_rng(0)
    monkeypatch.setattr(NearbyNeal, "draw", lambda _, matrix, *__: random.integers(2, size=(4, matrix.bits)))
    program, optimum = build()
    assert best_within(program, 40)[0] > 1.1 * optimum


def test_it_solves_random_programs_of_every_kind():
    solvable = [program for program in map(normal_program, range(40)) if solutions(program)]
    assert len(solvable) > 5
    for program in solvable:
        optimum = min(map(program.objective.value, solutions(program))) if program.objective else 0
        assert best_within(program, 200, optimum)[0] == optimum


def test_the_whole_matrix_is_never_built_and_no_part_is_too_large(monkeypatch):
    for member in ("assembly", "statistics"):
        monkeypatch.setattr(Qubo, member, None)
    sizes, draw = [], NearbyNeal.draw
    monkeypatch.setattr(NearbyNeal, "draw", lambda *given: sizes.append(given[1].bits) or draw(*given))
    run = solve(queens(12), sampler="decompose", sub_sampler="neal", sub_size=20, statistics=True)
    assert run.solutions
    assert max(sizes) == run.statistics["bits"] == 20
    assert len(sizes) == run.statistics["subproblems"]


@pytest.mark.parametrize(("parts", "calls"), [(1, range(61, 70)), (16, range(16, 20))])
def test_a_stalled_search_restarts_and_sooner_if_its_calls_are_full(parts, calls):
    search = Search(programs.magic_square()[0], {}, np.random.default_rng(0))
    for call in range(1, 100):  # noqa: B007
        search.pressure.update(parts, stuck=True, climbed=False)
        if search.pressure.hopeless():
            break
    assert call in calls


def test_a_warm_start_is_where_it_begins():
    program, optimum = programs.placement()
    program.warm_start = {site: site for site in range(12)}
    assert best_within(program, 1, sub_size=1)[0] == optimum


def test_a_chip_gets_several_parts_in_a_call_with_their_starts_and_within_its_resolution(monkeypatch):
    calls, draw_parts = [], SimulatedChip.draw_parts
    monkeypatch.setattr(SimulatedChip, "capacity", lambda *_: 4)
    monkeypatch.setattr(SimulatedChip, "draw_parts", lambda *given: calls.append(given[1:]) or draw_parts(*given))
    program, optimum = programs.tour_by_successors(12)
    best, statistics = best_within(program, 60, optimum, sub_sampler="chip", sub_size=24, reads=5)
    assert best == optimum
    assert statistics["subproblems"] == 4 * statistics["problems"] == 4 * len(calls)
    for parts, _, starts in calls:
        assert not any(start.any() for start in starts)
        for part in parts:
            sizes = np.abs(np.concatenate([part.linear, part.quadratic]))
            assert sizes.max() <= 1.001 * SimulatedChip.resolution * sizes[sizes > 0].min()
