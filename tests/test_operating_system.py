"""What is done on Windows and macOS, tested on any system by pretending to be on those."""

import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import psutil
import pytest

from mzn_qubo import operating_system
from mzn_qubo.cli.main import main
from mzn_qubo.cli.output_item import OutputItem
from mzn_qubo.cli.registration import solver_folder
from mzn_qubo.inputs import driver
from mzn_qubo.samplers.process.worker import Worker
from tests.conftest import ROOT


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(operating_system, "SYSTEM", "win32")


@pytest.fixture
def bare(monkeypatch, tmp_path):
    """MiniZinc is not on PATH, and every folder of the system's is an empty one of ours."""
    monkeypatch.delenv("MINIZINC", raising=False)
    for name in ("PATH", "HOME", "APPDATA", "LOCALAPPDATA", "ProgramFiles", "ProgramFiles(x86)"):
        monkeypatch.setenv(name, str(tmp_path / name))


@pytest.mark.parametrize(
    ("system", "folder"),
    [
        ("darwin", "HOME/Applications/MiniZincIDE.app/Contents/Resources"),
        ("win32", "ProgramFiles/MiniZinc"),
        ("win32", "ProgramFiles/MiniZinc IDE (bundled)"),
        ("win32", "ProgramFiles(x86)/MiniZinc"),
        ("win32", "ProgramFiles(x86)/MiniZinc IDE (bundled)"),
        ("win32", "LOCALAPPDATA/Programs/MiniZinc"),
    ],
)
def test_minizinc_is_found_where_the_ide_puts_it(system, folder, bare, tmp_path, monkeypatch):
    monkeypatch.setattr(operating_system, "SYSTEM", system)
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "minizinc").touch(0o755)
    assert driver.find_minizinc() == str(tmp_path / folder / "minizinc")


def test_on_windows_the_solver_is_registered_under_appdata(windows, bare, tmp_path):
    assert solver_folder() == tmp_path / "APPDATA/MiniZinc/solvers"


def test_on_windows_a_batch_is_refused_with_the_way_out(windows, capsys):
    assert main(["batch", "study.yaml", "-o", "results.jsonl"]) == 1
    assert "WSL" in capsys.readouterr().err


@pytest.mark.parametrize(
    "start", [lambda: OutputItem(b"output [];", None), lambda: Worker("it")], ids=["ozn", "worker"]
)
def test_on_windows_a_child_gets_a_process_group_that_ctrl_c_does_not_reach(start, windows, monkeypatch):
    popen, flags = subprocess.Popen, []

    def as_on_windows(command, creationflags=0, **settings):
        flags.append(creationflags)
        return popen(command, **settings)

    monkeypatch.setattr(subprocess, "Popen", as_on_windows)
    start().close()
    assert set(flags) == {0x200}  # CREATE_NEW_PROCESS_GROUP


def test_the_watchdog_kills_when_its_input_ends():
    with subprocess.Popen(["sleep", "60"]) as child, operating_system.start_watchdog(child.pid) as watchdog:
        assert child.poll() is None
        watchdog.stdin.close()
        assert child.wait(20) == -9


@pytest.mark.parametrize("launchers", [0, 2])
def test_on_windows_the_run_watches_whoever_is_behind_its_launchers(launchers, windows, monkeypatch):
    waiting, killed = threading.Event(), threading.Event()
    monkeypatch.setattr(sys, "argv", ["fzn-qubo", "-t", "5", "model.fzn"])
    monkeypatch.delattr(os, "getppid")
    process = SimpleNamespace(cmdline=lambda: ["minizinc.exe", "m.mzn"], wait=lambda: (waiting.set(), killed.wait(20)))
    for _ in range(launchers + 1):
        process = SimpleNamespace(cmdline=lambda: ["python.exe", *sys.argv], parent=lambda above=process: above)
    monkeypatch.setattr(psutil, "Process", lambda: process)

    before = set(threading.enumerate())
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as reader:
        abandoned = operating_system.watch_reader(reader.stdin.fileno())
    assert waiting.wait(20) and not abandoned()
    [watcher] = set(threading.enumerate()) - before
    killed.set()
    watcher.join()
    assert abandoned()


def test_the_check_of_a_wheel_passes_here():
    done = subprocess.run([sys.executable, ROOT / "scripts/smoke.py"], capture_output=True, text=True)
    assert done.stdout.count("solved") == 3, done.stderr
