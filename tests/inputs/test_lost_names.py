"""Messages name the elements of an array that the output item leaves out, though FlatZinc does not."""

import subprocess

import pytest

from mzn_qubo.inputs import driver

MODEL = """
include "limit.mzn"; int: n;
array [0..n] of var int: spare; var 1..limit: seen;
constraint spare[0] * spare[0] - 2 * spare[n] * spare[n] = seen;
output [show(seen)];
"""
WARNING = "no bounds could be derived for `spare[#1]`, `spare[#2]`,"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/limit.mzn").write_text("int: limit;")
    (tmp_path / "m.mzn").write_text(MODEL)
    (tmp_path / "my data.dzn").write_text("limit = 9;")


@pytest.mark.parametrize("flags", [["-I", "lib", "-D", "n=1"], ["-Ilib", "-Dn=1"]])
def test_under_minizinc(minizinc, flags):
    assert WARNING in minizinc(*flags, "m.mzn", "my data.dzn", "--int-range", 9).stderr


def test_under_solve(mzn_qubo):
    assert WARNING in mzn_qubo("solve", "-I", "lib", "-D", "n=1", "m.mzn", "my data.dzn", "--int-range", 9).stderr


@pytest.mark.parametrize(("flags", "words"), [(["--keep-paths"], WARNING), ([], "for `X_INTRODUCED_0_`")])
def test_flatzinc_on_its_own_has_only_its_own_names(fzn_qubo, flags, words):
    command = [driver.minizinc(), "--solver", "qubo", "-c", "-I", "lib", "-D", "n=1", "m.mzn", "my data.dzn"]
    subprocess.run([*command, *flags], check=True)
    assert words in fzn_qubo("m.fzn", "--int-range", 9).stderr


def test_a_sample_of_an_export_is_faulted_by_name(mzn_qubo, tmp_path):
    (tmp_path / "m.mzn").write_text(
        """array [1..2] of var 1..4: hidden; var 1..9: seen;
        constraint hidden[1] * hidden[2] != seen; solve maximize hidden[1] * seen - hidden[2]; output [show(seen)];"""
    )
    bits = int(mzn_qubo("export", "m.mzn", "-o", "q.json", "--encoding", "one-hot").stdout.split("(")[1].split()[0])
    (tmp_path / "samples").write_text("1" * bits)
    assert "the encoding of hidden[#1]" in mzn_qubo("decode", "q.json", "samples").stdout
