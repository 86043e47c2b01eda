"""leap-cqm and leap-stride, through the real client."""

import threading

import pytest

from mzn_qubo.monitor import Monitor
from tests.samplers.dwave import standin
from tests.samplers.models import BEST_LOAD, KNAPSACK, queens, solve

BOTH = pytest.mark.parametrize("name", ["leap-cqm", "leap-stride"])
MAKESPAN = """
var 0..4: a :: output_var; var 0..4: b :: output_var; var 0..8: end :: output_var;
var 0..8: a_end; var 0..8: b_end; var bool: a_first; var bool: b_first;
constraint int_lin_eq([1, -1], [a_end, a], 2); constraint int_lin_eq([1, -1], [b_end, b], 3);
constraint int_le_reif(a_end, b, a_first); constraint int_le_reif(b_end, a, b_first);
constraint bool_clause([a_first, b_first], []); constraint int_max(a_end, b_end, end);
solve minimize end;
"""


@BOTH
def test_the_best_solution_comes_back_for_the_least_time(server, name):
    run = solve(KNAPSACK, sampler=name, access_budget=6)
    (problem,) = server.problems
    assert (problem.request["type"], problem.params) == ("cqm" if name == "leap-cqm" else "nl", {"time_limit": 5})
    assert run.solutions[-1].objective == BEST_LOAD and run.outcome.status.name == "SATISFIED"
    assert (run.statistics["foundBy"], run.statistics["accessTime"]) == (name, 5)
    assert "--access-budget" in run.outcome.comments[0]


@BOTH
def test_a_min_max_objective_is_sent_whole(server, name):
    run = solve(MAKESPAN, sampler=name, access_budget=5)
    assert run.solutions[-1].objective == 5 and "probes" not in run.statistics


def test_every_feasible_sample_of_the_cqm_is_used(server):
    assert len(solve(queens(5), sampler="leap-cqm", all_solutions=True, access_budget=5).solutions) == 10


@BOTH
def test_an_infeasible_answer_is_no_solution_and_no_proof(server, name):
    # Grötzsch's graph needs four colours, and has no triangle from which presolve could tell.
    edges = [
        (a, b) for i in range(5) for a, b in ((i, (i + 1) % 5), (i + 5, (i + 1) % 5), (i + 5, (i - 1) % 5), (i + 5, 10))
    ]
    text = "".join(f"var 1..3: x{i} :: output_var;" for i in range(11))
    text += "".join(f"constraint int_ne(x{a}, x{b});" for a, b in edges)
    run = solve(f"{text} solve satisfy;", sampler=name, access_budget=5)
    assert server.problems and not run.solutions and run.outcome.status.name == "UNKNOWN"


def test_stride_starts_again_from_its_best_state_and_its_warnings_are_shown(server):
    server.warnings = ["the time limit is short"]
    run = solve(KNAPSACK, sampler="leap-stride")
    first, second = (problem.model for problem in server.problems)
    with second.lock():
        assert len(first.states) == 0 and second.objective.state(0) == -BEST_LOAD
    assert run.monitor.warnings[0] == "stride says: the time limit is short"


@pytest.mark.parametrize(
    ("name", "limit", "words"),
    [
        ("cqm", "number_of_variables", "variables"),
        ("cqm", "number_of_constraints", "constraints"),
        ("cqm", "number_of_biases", "biases"),
        ("cqm", "number_of_quadratic_variables", "quadratic variables"),
        ("stride", "number_of_nodes", "nodes"),
        ("stride", "state_size", "bytes of state"),
        ("stride", "decision_state_size", "bytes of decision state"),
    ],
)
def test_size_limits_are_checked_before_uploading(server, name, limit, words):
    server.solvers[name] = getattr(standin, f"{name}_solver")(**{f"maximum_{limit}": 0})
    text = queens(6).replace("solve", "var 0..12: p; constraint int_times(q0, q1, p); solve")
    assert f" {words}, and {name} takes at most 0" in str(solve(text, sampler=f"leap-{name}").error)
    assert not server.uploads


@pytest.mark.parametrize(("name", "rate"), [("cqm", "num_variables_multiplier"), ("stride", "num_nodes_multiplier")])
def test_a_least_time_beyond_the_budget_is_not_paid(server, name, rate):
    server.solvers[name] = getattr(standin, f"{name}_solver")(**{rate: 10})
    assert "--access-budget" in str(solve(queens(4), sampler=f"leap-{name}").error)
    assert not server.uploads


@BOTH
def test_bad_parameters_cost_nothing(server, name):
    assert "takes 5 to 3600 seconds" in str(solve(queens(4), sampler=name, sampler_params="time_limit=1").error)
    assert "Did you mean `time_limit`" in str(solve(queens(4), sampler=name, sampler_params="timelimit=9").error)
    assert not server.uploads


@BOTH
def test_stopping_cancels_what_is_queued(server, name):
    server.faults[0], monitor = "queue", Monitor()
    threading.Thread(target=lambda: (server.queued.wait(30), monitor.cancel())).start()
    solve(queens(4), monitor, sampler=name)
    assert [problem.status for problem in server.problems] == ["CANCELLED"]
