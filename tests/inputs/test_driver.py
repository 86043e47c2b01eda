import bz2
import json
import subprocess

import psutil
import pytest

from mzn_qubo import solve
from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.inputs import driver, loading
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from tests.conftest import ROOT


def test_the_checked_in_configuration_matches_the_declarations():
    expected = driver.configuration_text(driver.template())
    assert (ROOT / "solver_config/qubo.msc").read_text() == expected, f"It should read:\n{expected}"


def test_minizinc_passes_every_flag_on(tmp_path):
    """A name that the driver takes for one of its own would never reach the solver."""
    settings = {**driver.configuration(), "id": "org.example.echo", "executable": ["sh", "-c", 'echo "% $*"', "sh"]}
    (tmp_path / "echo.msc").write_text(json.dumps(settings))
    (tmp_path / "model.mzn").write_text("var 1..3: x;")
    pairs = [(row[0], f"value{place}") for place, row in enumerate(settings["extraFlags"])]
    command = [driver.minizinc(), "--solver", "echo.msc", "model.mzn", *(word for pair in pairs for word in pair)]
    echoed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert [flag for flag, value in pairs if f" {flag} {value} " not in echoed] == []


def test_flattening_uses_this_library_whatever_is_registered(tmp_path, monkeypatch, examples):
    folder = tmp_path / ".minizinc/solvers"
    folder.mkdir(parents=True)
    (folder / "qubo.msc").write_text(json.dumps({**driver.configuration(), "mznlib": ""}))
    monkeypatch.setenv("HOME", str(tmp_path))
    assert "int_ne" not in loading.flatten(examples / "send_more.mzn")


def test_data_comes_from_dzn_json_and_assignments(tmp_path):
    files = {"a model.mzn": "int: a; int: b; int: c; var 0..a+b+c: x;", "é.dzn": "a = 100;", "b.json": '{"b": 20}'}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    model, *data = (tmp_path / name for name in files)
    assert "var 0..123: x" in loading.flatten(model, data, ["c = 3"])


def test_a_type_error_is_reported_with_its_place(tmp_path):
    (tmp_path / "model.mzn").write_text("var 1..3: x;\nconstraint x < y;")
    with pytest.raises(QuboError, match=r"(?s)could not compile.*model\.mzn:2"):
        loading.flatten(tmp_path / "model.mzn")


def test_flattening_ends_at_the_deadline_and_leaves_no_child(tmp_path):
    (tmp_path / "slow.mzn").write_text("var 0..sum(i in 1..100000)(sum(j in 1..100000)(i * j mod 7)): x;")
    before = psutil.Process().children()
    with pytest.raises(Stopped):
        loading.flatten(tmp_path / "slow.mzn", monitor=Monitor(0.1))
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        ("absent.mzn", [], "absent.mzn: there is no such file"),
        ("data.dzn", ["model.mzn"], r"Give a \.mzn, \.fzn, \.wcsp.* file first"),
        ("model.mzn.gz", [], "kind of model is unknown"),
        ("model.fzn", ["data.dzn"], "Only a .mzn model takes data"),
    ],
)
def test_wrong_files_are_refused(model, data, message):
    with pytest.raises(QuboError, match=message):
        loading.load(model, data, Options(), Monitor())


def test_a_syntax_error_names_only_the_users_file(tmp_path):
    (tmp_path / "model.mzn").write_text("var 1..3 x;")
    with pytest.raises(QuboError, match=r"model\.mzn:1") as caught:
        loading.flatten(tmp_path / "model.mzn")
    assert "included from" not in str(caught.value)


@pytest.mark.parametrize("compression", ["", ".bz2"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.CNF", "c two variables\np cnf 2 3\n1 2 0\n-1 0\n-2 0\n"),
        ("a.wcnf", "1 1 2 0\n1 -1 0\n1 -2 0\n"),
        ("a.fzn", "var 1..3: x; solve minimize x;"),
    ],
)
def test_each_kind_of_model_is_solved_plain_or_compressed(name, text, compression, tmp_path):
    (path := tmp_path / (name + compression)).write_bytes(bz2.compress(text.encode()) if compression else text.encode())
    result = solve(path)
    assert (result.status, result.objective) == ("OPTIMAL_SOLUTION", 1)


def test_a_cnf_file_with_no_header_is_not_read_as_weighted(tmp_path):
    (tmp_path / "a.cnf").write_text("1 2 0\n2 -1 0\n")
    with pytest.raises(QuboError, match="header `p cnf VARIABLES CLAUSES` is missing"):
        solve(tmp_path / "a.cnf")
