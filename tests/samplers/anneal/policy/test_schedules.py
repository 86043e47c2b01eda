"""The temperatures and the adaptive weights bring a goal within a budget of work."""

import pytest

from tests.samplers.anneal import problems
from tests.samplers.anneal.guards import assert_needed, members, overriding, reached


@pytest.mark.parametrize("temperature", [1e9, 1e-9])
@pytest.mark.parametrize(
    ("engine", "member", "problem", "arguments", "millions", "goal"),
    [
        ("Spins", "fields", problems.spin_glass, (), 1, -255),
        ("FieldSearch", "fields", problems.placement, (30,), 2, 627_000),
        ("Metropolis", "objective", problems.independent_set, (), 5, -3900),
        ("Pricing", "prices", problems.knapsack, (), 5, -23_000),
    ],
)
def test_annealing_needs_its_temperatures(engine, member, problem, arguments, millions, goal, temperature):
    def fixed(optimise, work, hot, cold, *adaptation):
        optimise(work, temperature, temperature, *adaptation)

    with members(lambda name: name == member):
        assert_needed(overriding(engine, optimise=fixed), problem(*arguments), millions, goal)


@pytest.mark.parametrize(
    ("engine", "member", "graph", "temperature"),
    [
        ("Metropolis", "penalties", (400, 4, 1400), 1e9),
        ("FieldSearch", "fields, penalties", (150, 5, 1300), 1e9),
        ("FieldSearch", "fields, penalties", (150, 5, 1300), 1e-9),
    ],
)
def test_annealing_the_penalties_needs_its_temperatures(engine, member, graph, temperature):
    fixed = overriding(engine, satisfy=lambda satisfy, work, _: satisfy(work, temperature))
    with members(lambda name: name == member):
        assert_needed(fixed, problems.colouring(*graph), 4, 0)


@pytest.mark.parametrize(
    ("engine", "member", "problem", "arguments", "millions", "goal"),
    [
        ("Metropolis", "objective", problems.covering, (), 2, 6940),
        ("Pricing", "prices", problems.knapsack, (), 5, -23_550),
        ("FieldSearch", "fields", problems.independent_set, (), 2, -3900),
    ],
)
def test_annealing_needs_its_weights_to_adapt(engine, member, problem, arguments, millions, goal):
    fixed = overriding(engine, optimise=lambda optimise, work, hot, cold, rate, relief: optimise(work, hot, cold, 0, 0))
    with members(lambda name: name == member):
        assert_needed(fixed, problem(*arguments), millions, goal)


@pytest.mark.parametrize(("member", "millions"), [("breakout", 3), ("fields, weighted", 1)])
def test_a_breakout_search_leaves_local_minima_as_its_weights_grow(member, millions):
    with members(lambda name: name == member):
        assert reached(problems.colouring(400, 4, 1400), millions) == 0


def test_the_moves_that_gain_most_get_the_most_work():
    with members(lambda name: name == "objective"):
        assert reached(problems.tour(300), 2) <= 1420
