"""The arrays agree with the program, and a subproblem's QUBO with the arrays."""

from itertools import combinations

import numpy as np
import pytest

from mzn_qubo.samplers.decompose.moves.batch import Moves
from mzn_qubo.samplers.decompose.moves.space import Space
from mzn_qubo.samplers.decompose.search import Search
from mzn_qubo.samplers.decompose.subproblem import Subproblem
from tests.random_programs import normal_program
from tests.samplers.decompose import programs

SEEDS = [seed for seed in range(120) if normal_program(seed).free_variables()]


def energy(state, values):
    values = state.completed(values)
    return state.network.price @ values + state.penalties(state.bounded, values[state.bounded]).sum()


def after(search, moves, chosen):
    values = search.state.values[: len(search.program.domains)].copy()
    made = moves.only(np.array(chosen))
    values[made.variables] = made.values
    return values


def test_the_network_finds_fault_exactly_where_the_program_does():
    verdicts = set()
    for seed in SEEDS:
        program, random = normal_program(seed), np.random.default_rng(seed)
        search = Search(program, {}, random)
        for _ in range(8):
            search.state.reset(search.space.start({}, random))
            values = search.state.values[: len(program.domains)].tolist()
            valid = not program.broken(program.derive(values))
            assert (search.state.faults() == 0) == valid, seed
            assert not valid or values == program.derive(values), seed
            verdicts.add(valid)
    assert verdicts == {False, True}


def test_each_move_costs_what_it_says_and_keeps_tours_and_permutations():
    for seed in SEEDS:
        search = Search(normal_program(seed), {}, np.random.default_rng(seed))
        trials = search.propose(2, 6)
        now = energy(search.state, search.state.values[: len(search.program.domains)])
        for subproblem, *_ in trials:
            moves = subproblem.moves
            for move, cost in enumerate(subproblem.linear + subproblem.bonus):
                assert energy(search.state, after(search, moves, [move])) - now == pytest.approx(cost, abs=1e-6), seed
            for pair in combinations(range(moves.size), 2):
                values = after(search, moves, pair).tolist()
                assert subproblem.clash[pair] or not any(kept.violation(values) for kept in search.space.kept), seed


@pytest.mark.parametrize(
    "build", [programs.tour_by_successors, programs.tour_by_positions, programs.magic_square, programs.job_shop]
)
def test_for_pairwise_costs_and_equations_the_qubo_is_exact_on_any_moves_that_do_not_clash(build):
    program, random = build()[0], np.random.default_rng(0)
    search, largest = Search(program, {}, random), 0
    for _ in range(20):
        ((subproblem, *_),) = search.propose(1, 40)
        reads = random.integers(2, size=(3, subproblem.moves.size), dtype=np.int8)
        now = energy(search.state, search.state.values[: len(program.domains)])
        for chosen, promised in zip(*subproblem.choices(reads, np.False_, random), strict=True):
            values = after(search, subproblem.moves, chosen.nonzero()[0])
            assert not any(kept.violation(values.tolist()) for kept in search.space.kept)
            assert energy(search.state, values) - now == pytest.approx(promised + chosen @ subproblem.bonus, abs=1e-6)
            largest = max(largest, chosen.sum())
    assert largest > 3


def test_both_ends_of_an_edge_may_move_at_once_though_its_length_is_read_by_a_constraint():
    program = programs.ring_under_a_bound()[0]
    search, ends = Search(program, {0: 2}, np.random.default_rng(0)), np.array([1, 2])
    values = search.state.values[: len(program.domains)]
    for others in combinations(range(3, 9), 2):
        moves = Moves.single(ends, values[list(others)]).adding(np.arange(2), np.array(others), values[ends])
        subproblem = Subproblem.of(moves, np.zeros(2), search.effects)
        cost = energy(search.state, after(search, moves, [0, 1])) - energy(search.state, values)
        assert not subproblem.clash.any()
        assert subproblem.energies(np.ones((1, 2), bool)) == pytest.approx([cost])


def test_only_idle_repeated_and_impossible_moves_are_dropped():
    space = Space(programs.knapsack(4)[0])
    moves = Moves.single(np.array([0, 1, 2, 0, 3, 3]), np.array([0, 1, 0, 0, 2, 1]))
    sound = space.sound(moves, np.array([1, 1, 1, 0]))
    assert (sound.variables.tolist(), sound.values.tolist()) == ([0, 2, 3], [0, 0, 1])
