"""The command, through the real `minizinc`."""

import csv
import fcntl
import json
import os
import pty
import signal
import struct
import subprocess
import termios
from contextlib import suppress

import pytest

from mzn_qubo.batch import perform
from mzn_qubo.cli.main import main

MODEL = (
    'include "lib/limit.mzn";\nint: n;\nenum Side = {Left, Right};\nvar Side: side;\nvar 1..n: x;\nsolve maximize x;'
)


def write_model(study):
    study.write("m.mzn", MODEL)
    study.write("lib/limit.mzn", "constraint x <= 5 /\\ side = Right;")
    study.write("n3.dzn", "n = 3;")
    study.write("n9.dzn", "n = 9;")


def test_our_solver_and_another_give_the_same_records_with_nothing_registered(study, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("HOME", str(tmp_path))
    write_model(study)
    study.manifest.write_text(
        "time_limit: 20\nruns: [{model: m.mzn, data: n9.dzn, seeds: [18446744073709551615],"
        " options: [{encoding: binary}, {bound: 6}]}, {model: m.mzn, data: n9.dzn, solver: gecode, options: {G: std}}]"
    )
    assert main(study.arguments) == 0
    ours, bounded, theirs = study.records()
    for record in (ours, theirs):
        assert (record["format_version"], record["model"], record["data"]) == (1, "m.mzn", "n9.dzn")
        assert (record["status"], record["objective"], record["goal"]) == ("OPTIMAL_SOLUTION", 5, "maximize")
        assert record["solution"] == {"side": {"e": "Right"}, "x": 5}
        assert 0 < record["found_after"] <= record["seconds"]
    assert (ours["solver"], ours["seed"], ours["options"]) == ("qubo", 2**64 - 1, {"encoding": "binary"})
    assert "foundBy" in ours["statistics"]
    assert "nodes" in theirs["statistics"]
    assert (bounded["status"], bounded["solution"]) == ("UNSATISFIABLE", None)
    shown = capsys.readouterr()
    assert " ".join(shown.out.splitlines()[1].split()[:-1]) == "m.mzn n9.dzn qubo encoding=binary 1 1 1 0 5 5"
    assert "\r" not in shown.err


def test_a_study_of_inline_parameters_gives_columns_and_a_plot(study, capsys):
    study.write(
        "m.mzn",
        "int: n; bool: data; enum E; array [E] of int: w; var 1..n: x; var E: e;"
        "constraint data -> w[e] > 1; solve maximize x + e;",
    )
    study.manifest.write_text(
        """
        runs:
          - model: m.mzn
            parameters: {n: [3, "9"], data: true, E: {A, B}, w: "[2, 0]"}
            options: [{}, {Sampler: EXACT, int-range: "50"}, {solver: gecode, G: std}]
        """
    )
    table, picture = study.folder / "runs.csv", study.folder / "runs.svg"
    for done in (0, 6):
        assert main([*study.arguments, "--csv", str(table), "--plot", str(picture)]) == 0
        assert f"{done} already recorded" in capsys.readouterr().err
    columns = ("n", "parameter_data", "sampler", "int_range", "G", "objective")
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [tuple(row[name] for name in columns) for row in rows] == [
        (n, "True", *options, objective)
        for n, objective in (("3", "4"), ("9", "10"))
        for options in (("anneal", "1000000", ""), ("exact", "50", ""), ("", "", "std"))
    ]
    assert all(float(row["solveTime"]) >= 0 and bool(row["foundBy"]) == (row["solver"] == "qubo") for row in rows)
    assert all(record["progress"][-1] == [record["found_after"], record["objective"]] for record in study.records())
    assert "gecode G=std" in picture.read_text()


def test_files_that_minizinc_cannot_run(study):
    study.write("p.wcnf", "h 1 2 0\n3 -1 0\n4 -2 0\n")
    study.write("f.fzn", "var 1..4: x :: output_var;\nvar set of 1..1: s :: output_var = {1};\nsolve maximize x;\n")
    study.write("bad.fzn", "constraint nonsense(1);\nsolve satisfy;\n")
    study.write("json.py", "raise SystemExit('a file beside the model was imported')")
    study.manifest.write_text("runs: [{model: [p.wcnf, f.fzn, bad.fzn]}]")
    assert main(study.arguments) == 0
    weighted, flat, bad = study.records()
    assert (weighted["objective"], weighted["goal"]) == (3, "minimize")
    assert (flat["objective"], flat["goal"], flat["solution"]) == (4, "maximize", {"x": 4, "s": {"set": [1]}})
    assert bad["status"] == "ERROR"
    assert "nonsense" in bad["message"]


def test_only_runs_whose_files_changed_are_run_again(study):
    write_model(study)
    study.manifest.write_text("runs: [{model: m.mzn, data: 'n*.dzn', solver: gecode}]")

    def added():
        before = len(study.records()) if study.results.exists() else 0
        assert main(study.arguments) == 0
        return [(record["data"], record["objective"]) for record in study.records()[before:]]

    assert added() == [("n3.dzn", 3), ("n9.dzn", 5)]
    write_model(study)
    assert added() == []
    study.write("n3.dzn", "n = 4;")
    assert added() == [("n3.dzn", 4)]
    study.write("lib/limit.mzn", "constraint x <= 7;")
    assert added() == [("n3.dzn", 4), ("n9.dzn", 7)]
    study.write("m.mzn", MODEL.replace("maximize", "minimize"))
    assert added() == [("n3.dzn", 1), ("n9.dzn", 1)]

    moved = study.folder.rename(study.folder.with_name("moved"))
    assert main(["batch", str(moved / "study.yaml"), "-o", str(moved / "results.jsonl")]) == 0
    assert len((moved / "results.jsonl").read_text().splitlines()) == 7


STRIKER = """
import os
solver = os.getppid()
with open("pids", "a") as file:
    print(os.getpid(), solver, os.getsid(solver), file=file)
{blow}
"""


def test_runs_that_fail_or_are_killed_are_recorded_and_the_rest_go_on(study, capsys):
    study.write("bad.mzn", "\nvar 1..3 x;")
    study.manifest.write_text("runs: [{model: x.mzn, solver: stub, seeds: [100, 101, 200, 1]}, {model: bad.mzn}]")
    assert main(study.arguments) == 0
    failed, crashed, killed, fine, unreadable = study.records()
    assert (failed["status"], failed["message"]) == ("ERROR", "out of cheese")
    assert crashed["status"] == "ERROR"
    assert (killed["status"], killed["solution"]) == ("KILLED", {"x": 2})
    assert (fine["status"], fine["solution"]) == ("SATISFIED", {"x": 1})
    assert unreadable["message"].startswith("bad.mzn:2: syntax error")
    assert "4 of 5 runs failed" in capsys.readouterr().out
    study.until(lambda: not study.survivors(), 10)

    assert main(study.arguments) == 0
    assert study.numbers("calls") == [100, 101, 200, 1]
    study.stub([100, 1], time_limit=60)
    assert main([*study.arguments, "--retry-failed"]) == 0
    assert study.numbers("calls") == [100, 101, 200, 1, 100]


def test_a_run_that_hangs_is_killed_with_all_its_processes(study, monkeypatch):
    monkeypatch.setattr(perform, "GRACE", 0)
    study.stub([300], time_limit=2)
    assert main(study.arguments) == 0
    assert [record["status"] for record in study.records()] == ["TIMEOUT"]
    assert len(study.numbers("pids")) == 2
    study.until(lambda: not study.survivors(), 10)


@pytest.mark.parametrize(
    ("blow", "status", "words"),
    [
        ("os.kill(solver, 9)", "ERROR", "fzn-qubo was killed"),
        ("os.kill(os.getsid(solver), 9)", "KILLED", "signal 9"),
        ("os.killpg(os.getsid(solver), 19)", "TIMEOUT", "past the time limit"),
        ("raise SystemExit", "ERROR", "crashed"),
    ],
    ids=["the solver", "the fork server", "all stopped", "the sampler"],
)
def test_our_solver_goes_on_after_a_run_is_struck(study, monkeypatch, blow, status, words):
    monkeypatch.setattr(perform, "GRACE", 0)
    study.write("striker.py", STRIKER.format(blow=blow))
    study.write("pair.mzn", "array [1..2] of var 1..9: x; constraint x[1] * x[2] mod 5 = 2;")
    limit = 4 if status == "TIMEOUT" else 60
    runs = [
        {"model": "pair.mzn", "time_limit": limit, "options": {"sampler": "striker:Striker"}},
        {"model": "pair.mzn"},
    ]
    study.manifest.write_text(json.dumps({"runs": runs}))
    assert main(study.arguments) == 0
    struck, fine = study.records()
    assert (struck["status"], fine["status"]) == (status, "SATISFIED")
    assert words in struck["message"]
    assert study.numbers("pids")
    study.until(lambda: not study.survivors(), 10)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_batch_leaves_nothing_running_and_resumes(study, tmp_path, blow, capsys):
    study.stub([1, 2, 400, 401, 3])
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    environment = {**os.environ, "TMPDIR": str(scratch)}
    batch = study.start("mzn_qubo", *study.arguments, "--jobs", "2", start_new_session=True, env=environment)
    study.until(lambda: len(study.numbers("pids")) == 4 and study.results.read_text().count("\n") == 2)

    assert main(study.arguments) == 1
    assert "another batch is writing" in capsys.readouterr().err

    os.killpg(batch.pid, blow)
    assert batch.wait(30) in (-9, 130)
    study.until(lambda: not study.survivors() and not any(scratch.iterdir()), 10)
    assert len(study.records()) == 2

    kept, cut = (record["seed"] for record in study.records())
    study.results.write_bytes(study.results.read_bytes()[:-20])
    study.write("open", "")
    assert main(study.arguments) == 0
    assert sorted(record["seed"] for record in study.records()) == [1, 2, 3, 400, 401]
    assert (study.numbers("calls").count(kept), study.numbers("calls").count(cut)) == (1, 2)


def test_nothing_starts_after_a_mistake(study, capsys):
    study.manifest.write_text("runs:\n- {model: x.mzn, solver: stub}\n- model: x.mzn\n  solver: gekode\n")
    assert main(study.arguments) == 1
    assert "study.yaml:4: MiniZinc knows no solver `gekode`" in capsys.readouterr().err
    study.stub([1])
    assert main([*study.arguments, "--jobs", "0"]) == 1
    assert main([*study.arguments, "--csv", str(study.results)]) == 1
    assert main([*study.arguments, "--csv", str(study.folder / "absent" / "out.csv")]) == 1
    assert main([*study.arguments[:3], str(study.folder / "x.mzn")]) == 1
    assert not study.results.exists()
    assert study.numbers("calls") == []


def test_a_terminal_gets_a_progress_bar_and_csv_holds_no_formula(study):
    names = ["=1+1.mzn", "@a.mzn", "-b.mzn"]
    for name in names:
        study.write(name, "var -4..-2: x; solve minimize x;")
    study.manifest.write_text(json.dumps({"runs": [{"model": names, "solver": "gecode"}]}))
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    table = study.folder / "out.csv"
    batch = study.start("mzn_qubo", *study.arguments, "--csv", str(table), stderr=terminal, stdout=subprocess.PIPE)
    os.close(terminal)
    drawn = b""
    with suppress(OSError):
        while part := os.read(screen, 4096):
            drawn += part
    os.close(screen)
    assert batch.wait(30) == 0
    assert b"3/3" in drawn
    with table.open(newline="", encoding="utf-8") as file:
        assert [(row["model"], row["objective"]) for row in csv.DictReader(file)] == [(f"'{n}", "-4") for n in names]
