import pytest

from mzn_qubo.monitor import Monitor
from mzn_qubo.samplers.dwave import leap
from tests.samplers.dwave import standin
from tests.samplers.models import KNAPSACK, qubo_of, queens, solve


@pytest.mark.parametrize("large", [0, leap.LARGE], ids=["written by a child", "written here"])
def test_the_qubo_is_uploaded_and_gets_the_least_time(server, monkeypatch, large):
    monkeypatch.setattr(leap, "LARGE", large)
    run = solve(KNAPSACK, sampler="leap", access_budget=4)
    (problem,) = server.problems
    assert problem.model == qubo_of(KNAPSACK).expand().to_bqm()
    assert problem.params == {"time_limit": 3}
    assert (run.statistics["foundBy"], run.statistics["accessTime"]) == ("leap", 3)


def test_the_least_time_grows_with_size(server):
    server.solvers["hybrid"] = standin.hybrid("hybrid", minimum_time_limit=[[1, 3.0], [21, 8.0]])
    assert solve(queens(4), sampler="leap").solutions
    assert server.problems[0].seconds == pytest.approx(3 + 5 * (len(server.problems[0].model) - 1) / 20)


def test_the_default_budget_holds_under_a_long_time_limit(server):
    run = solve(queens(4), Monitor(600), sampler="leap", all_solutions=True)
    assert 7 < sum(problem.seconds for problem in server.problems) <= 10
    assert "--access-budget" in run.outcome.comments[0]


def test_a_time_limit_of_the_users(server):
    assert solve(queens(4), sampler="leap", sampler_params="time_limit=5").solutions
    assert "takes 3 to 3600 seconds" in str(solve(queens(4), sampler="leap", sampler_params="time_limit=1").error)
    assert [problem.seconds for problem in server.problems] == [5]


def test_a_problem_that_could_not_be_back_in_time_is_not_sent(server):
    server.solvers["hybrid"] = standin.hybrid("hybrid", minimum_time_limit=[[1, 100.0]])
    run = solve(queens(4), Monitor(60), sampler="leap", access_budget=1000)
    assert "runs for at least 100 s" in str(run.error)
    assert not server.uploads


class Countdown(Monitor):
    """A clock that stands still until a test moves it."""

    def __init__(self, seconds):
        super().__init__(3600)
        self.left = seconds

    def remaining(self):
        return self.left


@pytest.mark.parametrize(("seconds", "uploads", "sent"), [(5.7, 0, 0), (7, 1, 0), (9, 1, 1)])
def test_time_is_kept_for_the_upload_and_the_answer(server, seconds, uploads, sent):
    monitor = Countdown(seconds)
    server.on_upload = lambda: setattr(monitor, "left", monitor.left - 2)
    run = solve(queens(4), monitor, sampler="leap")
    assert (len(server.uploads), len(server.problems)) == (uploads, sent)
    assert run.solutions if sent else "Give a longer one" in str(run.error)


def test_the_last_problem_is_sized_after_its_upload(server):
    monitor = Countdown(100)
    server.on_upload = lambda: setattr(monitor, "left", {3: 11, 4: 1}.get(len(server.uploads), 100))
    solve(queens(4), monitor, sampler="leap", all_solutions=True, access_budget=100)
    assert [problem.seconds for problem in server.problems] == [3, 3, 5]


def test_a_slow_answer_widens_the_margin(server, monkeypatch):
    monkeypatch.setattr(leap.Leap, "least_overhead", 0.01)
    server.solvers["hybrid"], server.delay = standin.hybrid("hybrid", minimum_time_limit=[[1, 0.1]]), 0.5
    run = solve(queens(4), Countdown(0.4), sampler="leap", all_solutions=True)
    assert len(server.problems) == 1 and run.solutions
    assert "would pass the time limit" in run.outcome.comments[0]


@pytest.mark.parametrize("what", ["variables", "biases"])
def test_size_limits_are_checked_before_uploading(server, what):
    server.solvers["hybrid"] = standin.hybrid("hybrid", **{f"maximum_number_of_{what}": 10})
    assert f"{what}, and hybrid takes at most 10" in str(solve(queens(6), sampler="leap").error)
    assert not server.uploads
