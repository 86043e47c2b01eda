"""A search with no time limit ends by itself, and a search that cannot go on says why."""

import itertools
import re
import threading
import time

import pytest

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Domain, Program
from mzn_qubo.samplers.base import Sample, Sampler
from mzn_qubo.search import Status, patience, search
from tests.samplers.models import queens, solve
from tests.search.test_search import Bare, run, wheels


@pytest.fixture
def only_the_clock(monkeypatch):
    """No count of rounds ends the search, and the wait is short."""
    monkeypatch.setattr(patience, "out_of_rounds", lambda *_: False)
    monkeypatch.setattr(patience, "LEAST_WAIT", 0.05)
    monkeypatch.setattr(patience, "MOST_WAIT", 0.05)


@pytest.mark.parametrize(
    ("sampler", "strategy"),
    [
        *itertools.product(["anneal", "neal"], ["auto", "weighted", "incremental", "dichotomic"]),
        *((sampler, "auto") for sampler in ("tabu", "sqa", "decompose")),
    ],
)
def test_a_search_with_no_limit_gives_up(sampler, strategy, only_the_clock):
    outcome, _ = run(wheels(), sampler=sampler, strategy=strategy)
    assert outcome.status in (Status.SATISFIED, Status.UNKNOWN)
    assert "--time-limit 60000" in outcome.comments[-1]


def test_a_round_that_never_returns_is_abandoned(only_the_clock, tmp_path):
    stubborn = {"sampler": "tests.samplers.flat.guests:Stubborn", "sampler_params": {"mark": str(tmp_path / "mark")}}
    outcome, _ = run(wheels(2), **stubborn)
    assert outcome.status is Status.UNKNOWN
    assert "--time-limit" in outcome.comments[-1]


@pytest.mark.parametrize(
    ("solutions_at", "limit", "end"),
    [
        ([], None, 30),
        ([20], None, 50),
        ([20, 45, 80], None, 160),
        ([25 * k for k in range(1, 41)], None, 1300),
        ([], 99, 99),
    ],
)
def test_each_solution_renews_the_wait(solutions_at, limit, end, monkeypatch):
    """On a clock that a stand-in sampler moves on by a second a round."""
    now = 0

    class Slow(Sampler):
        name, patience = "slow", 10**6

        def sample(self):
            nonlocal now
            now += 1
            return [Sample([now], 0, 0)] if now in solutions_at else []

    monkeypatch.setattr(time, "monotonic", lambda: now)
    monkeypatch.setattr("mzn_qubo.search.attempt.open_sampler", lambda *_: Slow())
    program = Program()
    program.variable(Domain.between(0, 2000))
    outcome = search(Bare(program, verbatim=True), Options(all_solutions=True), Monitor(limit), lambda _: None)
    assert now == end
    advised = re.findall(r"--time-limit (\d+)", " ".join(outcome.comments))
    assert [int(milliseconds) > 1000 * end for milliseconds in advised] == ([] if limit else [True])


def test_threads_that_cannot_start_are_blamed_on_the_flag(monkeypatch):
    start, started = threading.Thread.start, []

    def start_two(thread):
        if len(started) == 2:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_two)
    with pytest.raises(QuboError, match="only 3 of the 8 threads that -p asks for"):
        run(wheels(), threads=8)
    assert not any(thread.is_alive() for thread in started)


@pytest.mark.parametrize("sweeps", [3 * 10**9, 10**15, 1e30])
@pytest.mark.parametrize(
    "named", [{"sampler": "neal"}, {"sampler": "sqa"}, {"sampler": "decompose", "sub_sampler": "neal"}]
)
def test_an_absurd_number_of_sweeps_is_blamed_on_itself(named, sweeps):
    refused = solve(queens(6), sampler_params={"num_sweeps": sweeps}, **named)
    assert "`num_sweeps` in --sampler-params is too large" in str(refused.error)
