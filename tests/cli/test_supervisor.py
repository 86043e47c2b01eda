"""The supervisor around a scripted search, which can misbehave in ways that the real one rarely does."""

import signal
import subprocess
import sys

import psutil
import pytest

PROGRAM = """
import os, sys, time, types
import mzn_qubo
from mzn_qubo.cli.supervisor import Supervisor
from mzn_qubo.errors import QuboError
from mzn_qubo.options import from_mapping
from mzn_qubo.program import Solution

def search(problem, options, monitor, report):
    def found(*objectives):
        for value in objectives:
            report(Solution(f"x = {value};", {}, value))
    def hang():
        print(os.getpid(), file=sys.stderr, flush=True)
        while True:
            pass
    exec(sys.argv[1], globals(), locals())
    hang()

mzn_qubo.search = types.SimpleNamespace(search=search)
Supervisor("solver", from_mapping(dict(word.split("=") for word in sys.argv[2:])), driven=True).run(lambda: None)
"""


def start(script, *options, launcher=()):
    command = [*launcher, sys.executable, "-c", PROGRAM, script, *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    try:
        return (*process.communicate(timeout=20), process.returncode)
    finally:
        process.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_the_best_solution_though_the_search_hangs(number):
    process = start("found(5, 3)", "statistics=on")
    process.stderr.readline()
    process.send_signal(number)
    output, errors, status = finish(process)
    assert output.startswith("x = 3;\n----------\n% Interrupted")
    assert output.endswith("%%%mzn-stat: nSolutions=2\n%%%mzn-stat: objective=3\n%%%mzn-stat-end\n")
    assert (errors, status) == ("", 0)


def test_the_time_limit_holds_though_the_search_hangs():
    output, _, status = finish(start("", "time-limit=50"))
    assert output.startswith("% The time limit was reached")
    assert (output.splitlines()[-1], status) == ("=====UNKNOWN=====", 0)


def test_the_run_ends_when_its_parent_is_killed():
    shell = start("found(5, 3)", launcher=["sh", "-c", '"$@"; true', "sh"])
    solver = psutil.Process(int(shell.stderr.readline()))
    shell.kill()
    try:
        assert finish(shell)[0].startswith("x = 3;\n----------\n")
    except subprocess.TimeoutExpired:
        solver.kill()
        raise


def test_improving_solutions_stream_and_a_closed_pipe_ends_the_run_quietly():
    process = start("found(5)", "intermediate=on")
    process.stderr.readline()
    assert process.stdout.readline() == "x = 5;\n"
    process.stdout.close()
    process.stdout = None
    assert finish(process) == (None, "", 141)


def test_a_failure_keeps_the_solution_already_found():
    output, errors, status = finish(start("found(5); raise QuboError('the connection dropped.')"))
    assert output == "x = 5;\n----------\n% Stopped early: the connection dropped.\n"
    assert (errors, status) == ("solver: the connection dropped.\n", 0)


@pytest.mark.parametrize(
    ("error", "message", "expected"),
    [("MemoryError", "solver: out of memory.", 1), ("KeyError(4)", "solver: internal error at <string>:1", 70)],
)
def test_a_failure_is_one_line_and_stray_prints_stay_off_stdout(error, message, expected):
    output, errors, status = finish(start(f"print('chatter'); os.write(1, b'more\\n'); raise {error}"))
    assert (output, status) == ("", expected)
    *chatter, last = errors.splitlines()
    assert chatter == ["chatter", "more"]
    assert last.startswith(message)


def test_remote_time_is_reported_even_by_a_run_that_fails():
    script = "monitor.statistics.update(problems=2, accessTime=0.1324, accessBudget=0.5); raise QuboError('no.')"
    assert finish(start(script)) == ("% Used 0.132 s of D-Wave access time (budget 0.5 s).\n", "solver: no.\n", 1)
