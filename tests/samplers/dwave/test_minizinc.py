"""From the real `minizinc`, through the real client, to the stand-in."""

import re
import signal
import subprocess

import pytest

from mzn_qubo.inputs import driver
from tests.samplers.dwave.standin import TOKEN
from tests.samplers.models import BEST_LOAD, CAPACITY, WEIGHTS, WORTHS

OF_QUBOS = pytest.mark.parametrize("name", ["qpu", "leap"])

KNAPSACK = f"""
array [1..6] of var 0..1: x;
var int: total :: add_to_output = sum (i in 1..6) ({WORTHS}[i] * x[i]);
constraint sum (i in 1..6) ({WEIGHTS}[i] * x[i]) <= {CAPACITY};
solve maximize total;
"""


@pytest.fixture
def four_queens(examples, tmp_path):
    path = tmp_path / "queens.mzn"
    path.write_text((examples / "queens.mzn").read_text().replace("n = 8", "n = 4"))
    return path


@OF_QUBOS
def test_four_queens_then_ctrl_c_cancels_the_queue(name, server, four_queens):
    server.faults[1] = "queue"
    command = [driver.minizinc(), "--solver", "qubo", "--sampler", name, "-a", "-s", "-v", four_queens]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        queued = server.queued.wait(60)
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=30)[0]
    assert queued and server.cancelled.wait(5), output
    assert re.search(r"row = (\[2, 4, 1, 3\]|\[3, 1, 4, 2\])", output)
    assert "% Used " in output and TOKEN not in output


@OF_QUBOS
def test_traffic_lights_then_a_failure_keeps_the_solution(name, server, minizinc, examples):
    server.faults[1] = "fail"
    result = minizinc("--sampler", name, "-a", "-s", examples / "traffic_lights.mzn")
    assert "vehicle = " in result.stdout and f'foundBy="{name}' in result.stdout
    assert "=====" not in result.stdout
    assert "could not solve the problem" in result.stderr and "Traceback" not in result.stderr
    assert TOKEN not in result.stdout + result.stderr


@pytest.mark.parametrize("name", ["qpu", "leap", "leap-cqm", "leap-stride"])
def test_a_knapsack_says_what_it_used_and_logs_no_token(name, server, minizinc, tmp_path):
    (tmp_path / "rucksack.mzn").write_text(KNAPSACK)
    result = minizinc("--sampler", name, tmp_path / "rucksack.mzn", env={"DWAVE_LOG_LEVEL": "trace"})
    assert f"total = {BEST_LOAD};" in result.stdout
    used = float(re.search(r"% Used (\S+) s of D-Wave access time", result.stdout)[1])
    assert used == pytest.approx(sum(problem.seconds for problem in server.problems), abs=1e-3)
    assert "[token]" in result.stderr and TOKEN not in result.stdout + result.stderr
