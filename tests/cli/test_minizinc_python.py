"""The solver as minizinc-python sees it."""

from datetime import timedelta

import pytest
from minizinc import Instance, Model, Solver, Status
from minizinc.error import MiniZincError

from mzn_qubo.inputs import driver


@pytest.fixture
def instance(examples):
    return lambda name, solver=None: Instance(solver or Solver.lookup("qubo"), Model(examples / f"{name}.mzn"))


def test_a_seed_and_statistics(instance):
    first, again = (instance("queens").solve(random_seed=5, processes=1, free_search=True) for _ in range(2))
    assert first.status == Status.SATISFIED
    assert sorted(first["row"]) == list(range(1, 9))
    assert first["row"] == again["row"]
    assert isinstance(first.statistics["solveTime"], timedelta)
    assert first.statistics["bits"] == 64
    assert first.statistics["foundBy"]


def test_intermediate_solutions_under_a_time_limit(instance):
    result = instance("rucksack").solve(intermediate_solutions=True, time_limit=timedelta(seconds=30))
    objectives = [solution.objective for solution in result.solution]
    assert objectives == sorted(set(objectives))
    assert (result.objective, result.status) == (146, Status.OPTIMAL_SOLUTION)


def test_all_solutions(instance):
    result = instance("traffic_lights").solve(all_solutions=True)
    assert (result.status, len(result)) == (Status.ALL_SOLUTIONS, 4)


def test_our_options_are_keywords(instance):
    result = instance("rucksack").solve(sampler="exact", bound=140, **{"int-range": 100})
    assert result.objective >= 140
    assert result.statistics["foundBy"] == "walk"
    with pytest.raises(MiniZincError, match="--sampler cannot be `magic`"):
        instance("rucksack").solve(sampler="magic")


def test_the_configuration_can_be_loaded_from_its_file(instance, tmp_path):
    solver = Solver.load(driver.write_configuration(tmp_path))
    assert instance("send_more", solver).solve()["Y"] == 2
