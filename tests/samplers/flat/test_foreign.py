import gc
import subprocess
import sys
import threading
import time
from contextlib import closing

import psutil
import pytest

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.samplers.flat import foreign
from tests.samplers.flat import guests
from tests.samplers.models import BEST_LOAD, KNAPSACK, qubo_of, queens, sampler_of, solve

GUESTS = "tests.samplers.flat.guests"


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_spins_in_any_order_are_read_and_chatter_stays_off_stdout(capfd):
    run = solve(KNAPSACK, sampler=f"{GUESTS}:Backwards", penalty="safe")
    assert run.solutions[0].objective == BEST_LOAD
    assert run.statistics["foundBy"] == f"{GUESTS}:Backwards"
    printed = capfd.readouterr()
    assert "chatter" in printed.err and not printed.out


def test_a_run_keeps_one_process_which_ends_with_it_and_a_seed_repeats():
    monitor, found, pids = Monitor(), [], set()
    for _ in range(2):
        path = "dwave.samplers:SimulatedAnnealingSampler"
        with closing(sampler_of(queens(8), monitor, sampler=path, seed=2**64 - 1, reads=3)) as sampler:
            found.append(sampler.sample())
            pids.add(sampler.backend.offload.worker.process.pid)
    assert found[0] == found[1]
    assert monitor.statistics["reads"] == 6
    (pid,) = pids
    del monitor, sampler
    eventually(lambda: gc.collect() >= 0 and ended(pid))


def test_a_sampler_that_keeps_the_gil_is_killed_when_the_run_stops(tmp_path):
    monitor, mark = Monitor(), tmp_path / "pid"
    threading.Thread(target=lambda: (eventually(mark.exists), monitor.cancel())).start()
    run = solve(queens(4), monitor, sampler=f"{GUESTS}:Stubborn", sampler_params={"mark": str(mark)})
    assert (run.error, run.outcome.status.value) == (None, "UNKNOWN")
    eventually(lambda: ended(int(mark.read_text())))


def test_the_child_does_not_outlive_a_killed_solver(tmp_path):
    model, mark = tmp_path / "queens.fzn", tmp_path / "pid"
    model.write_text(queens(4))
    flags = ["--sampler", f"{GUESTS}:Stubborn", "--sampler-params", f"mark='{mark}'"]
    with subprocess.Popen([sys.executable, "-m", "mzn_qubo.cli.fzn", *flags, model]) as solver:
        try:
            eventually(mark.exists)
        finally:
            solver.kill()
    eventually(lambda: ended(int(mark.read_text())))


def test_a_crash_is_reported():
    assert "Crashing crashed (status 3)" in str(solve(queens(4), sampler=f"{GUESTS}:Crashing").error)


def test_an_unknown_parameter_is_refused():
    assert "no parameter `depth`" in str(solve(queens(4), sampler=f"{GUESTS}:Partial", sampler_params="depth=1").error)


def test_a_class_of_the_running_script(monkeypatch):
    monkeypatch.setattr(sys.modules["__main__"], "Backwards", guests.Backwards, raising=False)
    run = solve(KNAPSACK, sampler="__main__:Backwards", penalty="safe", reads=5)
    assert run.outcome.best.objective == BEST_LOAD
    assert "--reads has no effect" in run.monitor.warnings[0]


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("no_such_module:Sampler", "cannot load .*No module named 'no_such_module'"),
        ("dimod:Nothing", "cannot load .*Nothing"),
        ("math:sqrt", "is not a dimod sampler"),
        ("dimod:TruncateComposite", "without arguments"),
    ],
)
def test_what_is_no_sampler_is_refused(monkeypatch, path, message):
    monkeypatch.setattr(sys, "path", list(sys.path))
    with pytest.raises(QuboError, match=message):
        foreign._parameters(path)


def test_an_answer_that_lacks_variables_is_refused(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    with pytest.raises(QuboError, match="over all the variables"):
        foreign._sample(f"{GUESTS}:Partial", qubo_of(queens(4)).expand(), {})
