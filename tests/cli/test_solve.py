import contextlib
import json
import os
import pty
import signal
import subprocess
import sys

from tests.cli.test_minizinc import RULER

SOLVE = [sys.executable, "-m", "mzn_qubo", "solve"]


def test_a_model_prints_its_own_output_item_with_no_registration(mzn_qubo, tmp_path):
    (tmp_path / "m.mzn").write_text('int: a; int: b; var a..b: x; solve maximize x; output ["x is \\(x)\\n"];')
    (tmp_path / "my data.dzn").write_text("a = 2;")
    (scratch := tmp_path / "scratch").mkdir()
    bare = {"HOME": str(tmp_path), "TMPDIR": str(scratch)}
    done = mzn_qubo("solve", "m.mzn", "-D", "b=6", "my data.dzn", cwd=tmp_path, env=bare)
    lines = [line for line in done.stdout.splitlines() if not line.startswith("%")]
    assert (lines, done.stderr, done.returncode) == (["x is 6", "----------", "=========="], "", 0)
    assert list(scratch.iterdir()) == []


def test_a_weighted_csp_prints_its_cost(mzn_qubo, tmp_path):
    (tmp_path / "m.wcnf").write_text("h 1 2 0\n3 -1 0\n5 -2 0\n")
    assert "cost = 3;\n" in mzn_qubo("solve", tmp_path / "m.wcnf").stdout


def test_the_time_limit_holds_while_flattening(mzn_qubo, tmp_path):
    (tmp_path / "slow.mzn").write_text("var 0..sum(i in 1..100000)(sum(j in 1..100000)(i * j mod 7)): x;")
    done = mzn_qubo("solve", "-t", 500, tmp_path / "slow.mzn")
    assert (done.stdout.splitlines()[-1], done.returncode) == ("=====UNKNOWN=====", 0)


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_solution(tmp_path):
    (tmp_path / "ruler.mzn").write_text(RULER)
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*SOLVE, "-t", "60000", tmp_path / "ruler.mzn"],
        stdout=terminal,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        start_new_session=True,
    ) as process:
        os.close(terminal)
        shown = b""
        while b"best: " not in shown:
            shown += os.read(screen, 4096)
        os.killpg(process.pid, signal.SIGINT)  # As the terminal does.
        with contextlib.suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert process.returncode == 0
    assert b" of 60 s, " in shown
    assert b" \rmark = [0, " in shown
    assert shown.count(b"----------") == 1


def test_enums_and_optional_values_print_as_under_minizinc(mzn_qubo, minizinc, tmp_path):
    (model := tmp_path / 'a "day" é.mzn').write_text(
        r"""enum Day = {Mon, Tue, Wed}; array [1..2] of var Day: day; var set of Day: free; var opt Day: spare;
        constraint day[1] > day[2] /\ free = {Mon} /\ not (day[2] in free) /\ occurs(spare) = (day[1] = Mon);
        output ["\(day[1]) \(day) \(free) \(spare)"] ++ [" \(each)" | each in day];""",
        encoding="utf-8",
    )
    printed = "Wed [Wed, Tue] {Mon} <> Wed Tue\n----------\n"
    assert (mzn_qubo("solve", model).stdout, minizinc(model).stdout) == (printed, printed)


def test_json_and_an_included_folder(mzn_qubo, tmp_path):
    (folder := tmp_path / "my library").mkdir()
    (folder / "old.mzn").write_text("enum Old = {Gone};")
    (folder / "sizes.mzn").write_text("enum Size = {S, M, L};")
    (tmp_path / "m.mzn").write_text(
        '/* include "old.mzn"; */ include "sizes.mzn"; var Size: x; var set of 1..1: s = {1}; solve maximize x;'
    )
    result = json.loads(mzn_qubo("solve", tmp_path / "m.mzn", "-I", folder, "--json").stdout)
    assert (result["status"], result["objective"], result["values"]) == ("OPTIMAL_SOLUTION", 3, {"x": 3})
    assert result["named"] == {"x": "L", "s": {"set": [1]}}
    assert result["solutions"] == [{"objective": 3, "values": {"x": 3}}]
    refused = mzn_qubo("solve", tmp_path / "m.mzn", "-I", tmp_path / "absent", "--json")
    assert (refused.stdout, "no such folder" in refused.stderr, refused.returncode) == ("", True, 1)
