"""The whole solver, through the real `minizinc` binary."""

import json
import os
import re
import signal
import subprocess
import time

import psutil
import pytest

from mzn_qubo.inputs import driver

RULER = """
include "all_different.mzn";
array [1..12] of var 0..200: mark;
constraint mark[1] = 0 /\\ forall (i in 1..11) (mark[i] < mark[i + 1]);
constraint all_different([mark[j] - mark[i] | i in 1..12, j in i + 1..12 where j - i <= 3]);
solve minimize sum(mark);
"""


@pytest.fixture
def ruler(tmp_path):
    """A model with easy solutions and no cheap proof, so that a run goes on until it is stopped."""
    (tmp_path / "ruler.mzn").write_text(RULER)
    return tmp_path / "ruler.mzn"


def messages(done, kind):
    assert done.returncode == 0, done.stderr
    return [message for message in map(json.loads, done.stdout.splitlines()) if message["type"] == kind]


def test_only_the_last_solution_is_printed_unless_more_are_asked_for(minizinc, examples):
    assert minizinc(examples / "rucksack.mzn").stdout.count("total = ") == 1
    totals = re.findall(r"total = (\d+);", minizinc("-a", "-f", examples / "rucksack.mzn").stdout)
    assert totals == sorted(set(totals), key=int)
    assert totals[-1] == "146"


def test_all_solutions_end_with_the_proof(minizinc, examples):
    output = minizinc("-a", examples / "traffic_lights.mzn").stdout
    assert output.count("----------\n") == 4
    assert output.endswith("==========\n")


def test_a_number_of_solutions(minizinc, examples):
    output = minizinc("-n", 3, examples / "queens.mzn").stdout
    assert len(set(re.findall("row = .*", output))) == output.count("----------\n") == 3
    assert "=====" not in output


def test_a_seed_fixes_the_solution(minizinc, examples):
    first, again, other = (minizinc("-r", seed, examples / "costas.mzn").stdout for seed in (2**64 - 1, 2**64 - 1, 1))
    assert first == again != other


def test_a_time_limit_is_used_up_and_statistics_are_json(minizinc, ruler):
    started = time.monotonic()
    done = minizinc("--time-limit", 4000, "-s", "-p", 2, "--json-stream", ruler)
    [figures] = [found["statistics"] for found in messages(done, "statistics") if "foundBy" in found["statistics"]]
    assert len(messages(done, "solution")) == 1
    assert messages(done, "status") == []
    assert time.monotonic() - started > 3.9
    assert min(figures["bits"], figures["couplers"], figures["maxDegree"]) > 0


def test_a_limit_too_short_to_compile_gives_unknown(fzn_qubo, tmp_path):
    (tmp_path / "m.fzn").write_text("var 1..3: x :: output_var; solve satisfy;")
    done = fzn_qubo("-t", 1, tmp_path / "m.fzn")
    assert done.returncode == 0
    assert done.stdout.endswith(("=====UNKNOWN=====\n", "----------\n"))


def test_an_inconsistent_model_is_unsatisfiable(minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text("var 1..3: x; var 1..3: y; constraint x < y /\\ y < x;")
    assert minizinc(tmp_path / "m.mzn").stdout.endswith("=====UNSATISFIABLE=====\n")


def test_verbose_shows_the_phases_on_stderr(minizinc, examples):
    done = minizinc("--verbose-solving", examples / "queens.mzn")
    assert re.findall(r"\] (parse|lower|presolve): [\d.]+ s, \d+ \w+", done.stderr) == ["parse", "lower", "presolve"]
    assert "parse" not in done.stdout


def test_awkward_paths_names_and_encodings(minizinc, tmp_path):
    (folder := tmp_path / "mes modèles").mkdir()
    (folder / "été.mzn").write_text("var 1..9: 'größe'; constraint 'größe' mod 4 = 3; solve maximize 'größe';")
    (folder / "my options.yaml").write_text("bound: 7\nstatistics: true\n", encoding="utf-16", newline="\r\n")
    done = minizinc("--config", "my options.yaml", "été.mzn", cwd=folder, env={"LC_ALL": "C"})
    assert re.search("größe'? = 7;", done.stdout), done.stderr
    assert "mzn-stat: foundBy" in done.stdout


def test_a_wrong_option_value_is_an_error(minizinc, examples):
    done = minizinc("--encoding", "gray", examples / "queens.mzn")
    assert done.stdout == "=====ERROR=====\n"
    assert done.stderr.startswith("fzn-qubo: --encoding cannot be `gray`. It takes auto, ")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "m.fzn"),
        (b"var 1..3: x;\nconstraint frobnicate(x);\nsolve satisfy;", "frobnicate"),
        (b"var 1..3: x;\nconstraint int_eq(x, ;\nsolve satisfy;", r"m\.fzn.*2"),
        (bytes(range(256)), "m.fzn"),
    ],
)
def test_bad_flatzinc_gets_a_short_message(fzn_qubo, tmp_path, content, message):
    if content:
        (tmp_path / "m.fzn").write_bytes(content)
    done = fzn_qubo("m.fzn", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert re.match(f"fzn-qubo: .*{message}", done.stderr)
    assert len(done.stderr.splitlines()) <= 3


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_to_minizinc_leaves_no_solver_behind(ruler, number):
    command = [driver.minizinc(), "--solver", "qubo", "-a", "--time-limit", "100000", ruler]
    scratch = {**os.environ, "TMPDIR": str(ruler.parent)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=scratch) as process:
        assert process.stdout.readline().startswith("mark = ")
        [solver] = psutil.Process(process.pid).children()
        process.send_signal(number)
        assert "=====" not in process.stdout.read()
    patience = time.monotonic() + 10
    while not gone(solver) and time.monotonic() < patience:
        time.sleep(0.01)
    assert gone(solver)


def test_the_default_path_imports_nothing_heavy(minizinc, examples):
    done = minizinc(examples / "queens.mzn", env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "mzn_qubo" in imported
    assert imported & {"dimod", "dwave", "scipy", "yaml", "networkx", "matplotlib", "psutil", "tqdm"} == set()
