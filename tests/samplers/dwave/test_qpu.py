from contextlib import closing

import numpy as np
import pytest
from dwave.system import DWaveSampler

from mzn_qubo.monitor import Monitor
from mzn_qubo.samplers.dwave import hardware
from tests.samplers.dwave import standin
from tests.samplers.models import KNAPSACK, queens, sampler_of, solve


def one_round(text, **options):
    monitor = Monitor()
    with closing(sampler_of(text, monitor, sampler="qpu", **options)) as sampler:
        return sampler.sample(), monitor


@pytest.mark.parametrize(("named", "chosen"), [(None, "pegasus"), ("zephyr", "zephyr")])
def test_statistics_tell_what_was_used(server, named, chosen):
    run = solve(queens(4), sampler="qpu", dwave_solver=named)
    (problem,), figures = server.problems, run.statistics
    assert problem.request["solver"]["name"] == figures["dwaveSolver"] == chosen
    assert (figures["foundBy"], figures["reads"], figures["physicalQubits"]) == ("qpu", 100, len(problem.model))
    assert figures["accessTime"] == pytest.approx(problem.seconds)
    assert 0 < figures["rawValidReads"] <= figures["polishedValidReads"] <= 100


def test_a_solution_that_took_polishing_says_so(server):
    server.sweeps = 0  # Pure noise.
    figures = solve(queens(6), sampler="qpu", reads=200, seed=1).statistics
    assert figures["foundBy"] == "qpu+polish"
    assert figures["rawValidReads"] == 0 < figures["polishedValidReads"]
    assert figures["polishedEnergy"] < figures["rawEnergy"]
    assert figures["chainBreakFraction"] > 0.5


def test_options_reach_the_solver(server):
    for strength in (100, 200):
        one_round(queens(6), reads=7, annealing_time=35, chain_strength=strength, sampler_params="label=mine")
    assert (server.problems[0].params, server.problems[0].request["label"]) == (
        {"num_reads": 7, "annealing_time": 35},
        "mine",
    )
    weak, strong = (np.array(list(problem.model.quadratic.values())) for problem in server.problems)
    assert weak.min() == strong.min() == -2  # The chains fill the range, and squeeze the rest.
    assert weak.max() == pytest.approx(2 * strong.max())


def test_an_annealing_time_out_of_range_costs_nothing(server):
    assert "takes 1 to 2000 microseconds" in str(solve(queens(4), sampler="qpu", annealing_time=5000).error)
    assert not server.problems


@pytest.mark.parametrize(
    ("schedule", "fault"),
    [
        ([[0, 0], [10, 0.4], [30, 0.4], [40, 1]], None),
        ("fast", "should be a list"),
        ([1, 2], "cannot follow"),
        ([[0, 0], ["a", 1]], "cannot follow"),
        ([[0, 0], [10, 0.5]], "must equal 1"),
        ([[0, 0], [0.1, 1]], "slope"),
        ([[0, 0], [9000, 1]], "maximum anneal time"),
        ([[5, 0], [20, 1]], "at time 0"),
        ([[0, 1], [10, -1], [20, 1]], "between 0 and 1"),
        ([[0, 1], [10, 0.5], [20, 1]], "`initial_state`"),
    ],
)
def test_an_anneal_schedule_is_checked_before_anything_is_sent(server, schedule, fault):
    run = solve(queens(4), sampler="qpu", sampler_params={"anneal_schedule": schedule})
    assert [problem.params["anneal_schedule"] for problem in server.problems] == [schedule] * (fault is None)
    assert fault in str(run.error) if fault else run.solutions


def test_an_anneal_schedule_excludes_an_annealing_time():
    run = solve(queens(4), sampler="qpu", annealing_time=9, sampler_params="anneal_schedule=[[0, 0], [9, 1]]")
    assert "Keep one" in str(run.error)


@pytest.mark.parametrize(("reads", "microseconds", "most"), [(25, 20, 10), (1000, 2000, 10_000)])
def test_reads_are_split_to_fit_the_limits(server, reads, microseconds, most):
    server.solvers["pegasus"] = standin.qpu("pegasus", num_reads_range=[1, most])
    _, monitor = one_round(queens(4), reads=reads, annealing_time=microseconds, access_budget=5)
    assert len(server.problems) == 3 and not server.refusals
    assert sum(problem.params["num_reads"] for problem in server.problems) == monitor.statistics["reads"] == reads


def test_reads_already_paid_for_survive_a_failure_in_their_round(server):
    server.faults[1] = "fail"
    run = solve(queens(4), sampler="qpu", reads=600, annealing_time=2000, access_budget=5, all_solutions=True)
    assert len(run.solutions) == 2 and "could not solve" in str(run.error)
    assert len(server.problems) == 2


@pytest.mark.parametrize("parameters", [{"num_reads": 10_001}, {"num_reads": 600, "annealing_time": 2000}])
def test_the_standin_enforces_its_limits(server, parameters):
    with DWaveSampler() as sampler, pytest.raises(Exception, match=r"out of range|too long"):
        sampler.sample_ising({sampler.nodelist[0]: 1}, {}, **parameters).resolve()
    assert server.refusals


def test_one_embedding_serves_every_round_and_later_runs(server, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    searches, fit_on = [], hardware.fit_on
    monkeypatch.setattr(hardware, "fit_on", lambda *arguments: searches.append(1) or fit_on(*arguments))
    for _ in range(2):
        assert solve(KNAPSACK, sampler="qpu", access_budget=0.1).solutions
    assert len(searches) == 1 and len(server.problems) > 4
    (file,) = tmp_path.rglob("*.json")
    file.write_text("{")
    assert solve(KNAPSACK, sampler="qpu", access_budget=0.05).solutions
    assert len(searches) == 2


def test_a_cache_that_cannot_be_written_is_only_a_warning(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    run = solve(queens(4), sampler="qpu")
    assert run.solutions and "XDG_CACHE_HOME" in run.monitor.warnings[0]


@pytest.mark.parametrize(("size", "message"), [(12, "does not fit"), (8, "No embedding was found in 0.05 s")])
def test_no_embedding(server, size, message):
    run = solve(queens(size), sampler="qpu", embed_time=0.05)
    assert message in str(run.error) and "--sampler decompose --sub-sampler qpu" in str(run.error)
    assert ("--embed-time" in str(run.error)) == (size == 8)
    assert not server.problems and not run.solutions


def test_coefficients_beyond_the_precision_are_warned_of():
    _, monitor = one_round(KNAPSACK, penalty=5000.3)
    assert "precision" in monitor.warnings[0]


def test_decompose_solves_what_the_chip_cannot_hold(server):
    run = solve(queens(12), sampler="decompose", sub_sampler="qpu", sub_size=24, reads=10, access_budget=20)
    assert run.solutions
    assert run.statistics["subproblems"] >= run.statistics["problems"] == len(server.problems) > 0


def test_decompose_keeps_the_budget_and_hides_no_failure(server):
    options = {"sampler": "decompose", "sub_sampler": "qpu", "sub_size": 24, "all_solutions": True}
    run = solve(queens(12), access_budget=0.1, **options)
    assert np.sum([problem.seconds for problem in server.problems]) <= 0.1
    assert "--access-budget" in run.outcome.comments[-1]
    server.faults[len(server.problems) + 2] = "fail"
    assert "could not solve" in str(solve(queens(12), **options).error)
    assert server.problems[-1].status == "FAILED"


@pytest.mark.parametrize("name", ["anneal", "neal", "decompose"])
def test_nothing_is_contacted_unless_it_is_named(server, name):
    assert solve(queens(4), sampler=name, dwave_solver="pegasus").solutions
    assert not server.requests
