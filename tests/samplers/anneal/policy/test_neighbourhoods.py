"""Each kind of move is offered where it suits, and brings a goal within a budget of work."""

from unittest.mock import patch

import pytest

from mzn_qubo.samplers.anneal.detect import structure
from mzn_qubo.samplers.anneal.engines import kernel
from tests.samplers.anneal import problems
from tests.samplers.anneal.guards import assert_needed, members, moves

ALL = None

# Moves can stand in for each other, so some are tested beside just a few others.
GUARDS = {
    # Move: (the other moves, problem, its arguments, millions of units of work, goal)
    "Jump": (["Swap"], problems.separate, (), 0.5, 15_000),
    "Step": (["Jump"], problems.squares, (), 1, 20_000),
    "Improve": (["Swap"], problems.separate, (), 0.5, 8_000),
    "Mend": (["Jump"], problems.clauses, (2000, 6000), 1.5, 0),
    "Swap": (["Rearrange"], problems.placement, (), 2, 293_500),
    "Trade": (["Swap"], problems.colouring, (600, 3, 800), 1, 0),
    "Rotate": (["Swap"], problems.rotations, (300,), 1, 315),
    "Rearrange": (["Rotate"], problems.sequence, (60,), 6, 740),
    "GroupSwap": (["Swap", "Mend"], problems.quotas, (60, 10), 2, 8540),
    "Relabel": (["Mend"], problems.cliques, (), 1, 2500),
    "Shift": (["Step"], problems.timetable, (15,), 1, 100),
    "TwoOpt": (["Jump"], problems.tour, (200,), 2, 1300),
    "OrOpt": (["Jump"], problems.tour, (200,), 2, 1300),
    "ThreeOpt": (["Jump"], problems.tour, (200,), 2, 1500),
    "CrossExchange": (["Jump"], problems.tour, (200,), 2, 1750),
    "Recompute": (ALL, problems.routes, (), 3, 520),
    "Overtake": (ALL, problems.job_shop, (), 2, 750),
    "Reorder": (["Jump", "Step"], problems.job_shop, (10, 8, True), 2, 1200),
    "Refit": (["Jump", "Step"], problems.job_shop, (10, 8, True), 2, 1200),
}


def test_every_move_has_a_guard():
    kinds = {name for name, kind in vars(kernel).items() if isinstance(kind, type) and issubclass(kind, kernel.Move)}
    assert kinds - {"Move", "CircuitMove", "TaskMove"} == set(GUARDS)


@pytest.mark.parametrize("move", GUARDS)
def test_a_move_is_needed(move):
    others, problem, arguments, millions, goal = GUARDS[move]
    with (
        members(lambda name: name in ("objective", "penalties")),
        moves(lambda name, repairs: not repairs and (others is ALL or name in (move, *others))),
    ):
        assert_needed(moves(lambda name, _: name != move), problem(*arguments), millions, goal)


def test_depths_follow_the_parents_in_a_tree():
    with moves(lambda _, repairs: not repairs):
        assert_needed(moves(lambda name, _: name != "Recompute"), problems.tree(), 3, 1000)


def test_tight_capacities_need_the_size_of_an_overload():
    with members(lambda name: name == "objective"), moves(lambda _, repairs: not repairs):
        assert_needed(patch.object(structure, "find_demands", lambda _: {}), problems.routes(20, 4, 4), 10, 1200)


def test_chains_of_repairs_are_needed():
    with members(lambda name: name in ("objective", "penalties")):
        assert_needed(moves(lambda _, repairs: not repairs), problems.cliques(8, 4, 30), 1, 600)
