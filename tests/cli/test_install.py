import json
import sys
from pathlib import Path

import pytest

from mzn_qubo.cli.main import main
from tests.conftest import ROOT, runner


@pytest.fixture
def registered(tmp_path, monkeypatch):
    """Where the registration goes, in a new home with an awkward name."""
    (home := tmp_path / "Zoë's home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    return home / ".minizinc/solvers/qubo.msc"


def test_install_doctor_and_uninstall(registered, capsys):
    assert main(["doctor"]) == 1
    assert "MiniZinc does not know the solver. Run `mzn-qubo install`" in capsys.readouterr().out
    assert main(["install"]) == 0
    assert main(["doctor"]) == 0
    assert "ok       trial" in capsys.readouterr().out
    assert main(["uninstall"]) == main(["uninstall"]) == 0
    assert list(registered.parent.iterdir()) == []


def test_doctor_notices_a_registration_of_another_environment(registered, capsys):
    main(["install"])
    registered.write_text(json.dumps({**json.loads(registered.read_text()), "executable": "/gone/bin/fzn-qubo"}))
    assert main(["doctor"]) == 1
    assert "is for another environment or version. Run `mzn-qubo install`" in capsys.readouterr().out


def test_without_minizinc_install_still_registers_and_doctor_says_so(registered, monkeypatch, capsys):
    monkeypatch.setenv("MINIZINC", "/gone/minizinc")
    assert main(["install"]) == 0
    assert registered.exists()
    assert main(["doctor"]) == 1
    assert "MISSING  MiniZinc: MINIZINC is set to `/gone/minizinc`" in capsys.readouterr().out


@pytest.mark.skipif(Path(sys.prefix).resolve() != (ROOT / ".venv").resolve(), reason="needs scripts/test's environment")
def test_the_solve_script_registers_once_and_then_does_no_set_up(registered):
    solve = runner(str(ROOT / "scripts/solve"))
    first, second = (solve("examples/queens.mzn", cwd=ROOT) for _ in range(2))
    assert first.stderr.startswith("setup: registering")
    assert second.stderr == ""
    assert first.stdout.count("Q ") + first.stdout.count("Q\n") == 8
    assert second.stdout == first.stdout
