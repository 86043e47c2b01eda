"""Each way in which a remote run can go wrong, for both services."""

import logging
import threading
import traceback

import pytest
from dwave.cloud import api

from mzn_qubo.monitor import Monitor
from mzn_qubo.samplers.dwave import service
from tests.samplers.dwave.standin import TOKEN
from tests.samplers.models import KNAPSACK, queens, solve

pytestmark = pytest.mark.parametrize("name", ["qpu", "leap"])


def failure(run, token=TOKEN):
    """The message, which must be short, and as free of the token as everything else that the user gets."""
    assert run.error and len(str(run.error)) < 300
    assert run.error.__context__ is None
    assert token not in repr((traceback.format_exception(run.error), run.statistics, run.monitor.warnings))
    return str(run.error)


def test_no_token(name, server, monkeypatch):
    monkeypatch.delenv("DWAVE_API_TOKEN")
    run = solve(queens(4), sampler=name)
    assert "dwave config create" in failure(run)
    assert not server.requests and not run.solutions


def test_the_token_may_be_in_oceans_file(name, monkeypatch, configure):
    monkeypatch.delenv("DWAVE_API_TOKEN")
    configure(f"token = {TOKEN}")
    assert solve(queens(4), sampler=name).solutions


def test_a_rejected_token(name, monkeypatch):
    monkeypatch.setenv("DWAVE_API_TOKEN", "stale-token")
    run = solve(queens(4), sampler=name)
    assert "rejected the API token" in failure(run, "stale-token")
    assert not run.solutions


def test_a_token_that_no_header_can_hold(name, monkeypatch):
    monkeypatch.setenv("DWAVE_API_TOKEN", "pasted\nsecret")
    assert "[token]" in failure(solve(queens(4), sampler=name), "secret")


def test_a_broken_configuration(name, server, configure):
    configure(TOKEN)
    assert "dwave config inspect" in failure(solve(queens(4), sampler=name))
    assert not server.requests


@pytest.mark.parametrize("other_kind", [False, True])
def test_no_such_solver(name, other_kind):
    solver = {"qpu": "hybrid", "leap": "pegasus"}[name] if other_kind else "imaginary"
    message = failure(solve(queens(4), sampler=name, dwave_solver=solver))
    assert f"called `{solver}`" in message and "dwave solvers" in message


@pytest.mark.parametrize(
    ("fault", "setting", "message"),
    [
        ("fail", "", "could not solve the problem: Internal fault for user [token]"),
        ("offline", "", "is offline"),
        ("drop", "", "the connection to D-Wave failed"),
        ("drop-poll", "", "the connection to D-Wave failed"),
        ("queue", "polling_timeout = 1", "did not answer in time"),
        ("stall", "request_timeout = 1", "did not answer in time"),
    ],
)
def test_a_later_failure_keeps_the_solutions(name, server, configure, fault, setting, message):
    configure(setting)
    server.faults[1] = fault
    run = solve(queens(4), sampler=name, all_solutions=True)
    assert message in failure(run)
    assert run.solutions and run.statistics["foundBy"].startswith(name)
    assert len(server.problems) == 2
    assert server.cancelled.is_set() == (fault in ("queue", "drop-poll"))


def test_a_queue_is_not_waited_for_without_end(name, server, monkeypatch):
    monkeypatch.setattr(service, "LONGEST_QUEUE", -1000)
    server.faults[0] = "queue"
    assert "did not answer in time" in failure(solve(queens(4), sampler=name))
    assert server.problems[0].status == "CANCELLED"


@pytest.mark.parametrize("by_time_limit", [False, True])
def test_stopping_cancels_what_is_queued(name, server, by_time_limit):
    server.faults[1], monitor = "queue", Monitor()
    stop = (lambda: setattr(monitor, "deadline", 0)) if by_time_limit else monitor.cancel
    threading.Thread(target=lambda: (server.queued.wait(30), stop())).start()
    run = solve(queens(4), monitor, sampler=name, all_solutions=True)
    assert run.outcome.status.value == "SATISFIED"
    assert [problem.status for problem in server.problems] == ["COMPLETED", "CANCELLED"]
    assert ["time limit" in warning for warning in monitor.warnings] == [True] * by_time_limit


@pytest.mark.parametrize(("fault", "status"), [("run", "CANCELLED"), ("run-on", "IN_PROGRESS")])
def test_a_running_problem_that_cannot_be_cancelled_is_warned_of(name, server, fault, status):
    server.faults[0], monitor = fault, Monitor()
    threading.Thread(target=lambda: (server.queued.wait(30), monitor.cancel())).start()
    solve(queens(4), monitor, sampler=name)
    (problem,) = server.problems
    assert problem.status == status
    assert ["may charge" in text and problem.id in text for text in monitor.warnings] == [True] * (fault == "run-on")


@pytest.mark.parametrize("fault", ["quota", "quota-403", "quota-failed"])
def test_a_problem_refused_for_quota_is_not_counted(name, server, fault):
    server.faults[1] = fault
    run = solve(queens(4), sampler=name, all_solutions=True)
    assert "remaining time on Leap's dashboard" in failure(run)
    assert run.solutions and not run.monitor.warnings
    assert (run.statistics["problems"], run.statistics["accessTime"]) == (1, pytest.approx(server.problems[0].seconds))


def test_cancelling_needs_no_new_connection(name, server, monkeypatch):
    server.faults[0], monitor, ask = "queue", Monitor(), api.Problems.get_problem_status
    monkeypatch.setattr(api.Problems, "get_problem_status", lambda *arguments: (ask(*arguments), monitor.cancel()))
    solve(queens(4), monitor, sampler=name)
    assert server.problems[0].status == "CANCELLED"
    assert not server.cancelled_on_new_connection


def test_a_budget_too_small_for_one_problem(name, server):
    assert "--access-budget" in failure(solve(queens(4), sampler=name, access_budget=0.001))
    assert not server.problems and not server.uploads


def test_the_budget_is_for_the_run_and_not_for_each_bound(name, server):
    budget = {"qpu": 0.1, "leap": 10}[name]
    run = solve(KNAPSACK, Monitor(600), sampler=name, strategy="dichotomic", access_budget=budget)
    used = sum(problem.seconds for problem in server.problems)
    assert run.statistics["probes"] > 1
    assert 0.6 * budget < used <= budget
    assert run.statistics["accessTime"] == pytest.approx(used)
    assert "--access-budget" in run.outcome.comments[-1]


def test_an_unknown_parameter_costs_nothing(name, server):
    assert "no parameter `colour`" in failure(solve(queens(4), sampler=name, sampler_params="colour=red"))
    assert not server.problems


def test_oceans_most_verbose_log_lacks_the_token(name, caplog):
    with caplog.at_level(logging.DEBUG - 5, "dwave.cloud"):
        assert solve(queens(4), sampler=name).solutions
    assert "[token]" in caplog.text and TOKEN not in caplog.text
