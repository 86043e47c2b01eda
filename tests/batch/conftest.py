from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

# A FlatZinc solver whose seed says how it misbehaves. It logs each call, and the process ids of slow ones.
STUB = """#!/bin/sh
while [ "$1" != -r ]; do shift; done
echo "$2" >> "{folder}/calls"
case "$2" in
  100) echo "out of cheese" >&2; exit 3 ;;
  101) kill -9 $$ ;;
  200) echo "x = 2;"; echo ----------; sleep 0.3; echo $$ $PPID >> "{folder}/pids"; kill -9 $PPID; exec sleep 60 ;;
  300) echo $$ $PPID >> "{folder}/pids"; kill -STOP $PPID; exec sleep 60 ;;
  4??) trap "" TERM; echo $$ $PPID >> "{folder}/pids"; while [ ! -e "{folder}/open" ]; do sleep 0.05; done ;;
esac
echo "x = 1;"; echo ----------
"""


class Study:
    """A folder with a model, and the stub solver on MiniZinc's path."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest, self.results = folder / "study.yaml", folder / "results.jsonl"
        self.arguments = ["batch", str(self.manifest), "-o", str(self.results)]
        self.started: list[subprocess.Popen] = []
        self.write("x.mzn", "var 1..3: x;\nsolve satisfy;\n")
        self.write("stub", STUB.format(folder=folder)).chmod(0o755)
        solver = {"id": "test.stub", "name": "Stub", "version": "1", "stdFlags": ["-r"], "supportsFzn": True}
        self.write("solvers/stub.msc", json.dumps({**solver, "executable": str(folder / "stub")}, ensure_ascii=False))

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def stub(self, seeds: list[int], time_limit: float = 50) -> None:
        self.manifest.write_text(f"time_limit: {time_limit}\nruns: [{{model: x.mzn, solver: stub, seeds: {seeds}}}]")

    def start(self, *command: str, **settings) -> subprocess.Popen:
        self.started.append(subprocess.Popen([sys.executable, "-m", *command], **settings))
        return self.started[-1]

    def records(self) -> list[dict]:
        return [json.loads(line) for line in self.results.read_text().splitlines()]

    def numbers(self, name: str) -> list[int]:
        path = self.folder / name
        return [int(word) for word in path.read_text().split()] if path.exists() else []

    def survivors(self) -> list[int]:
        alive = []
        for pid in self.numbers("pids"):
            try:
                if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                    alive.append(pid)
            except psutil.NoSuchProcess:
                pass
        return alive

    def until(self, condition, seconds: float = 60) -> None:
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.02)


@pytest.fixture
def study(tmp_path, monkeypatch):
    study = Study(tmp_path / "a study é")
    monkeypatch.setenv("MZN_SOLVER_PATH", os.fspath(study.folder / "solvers"))
    yield study
    study.write("open", "")
    for process in study.started:
        process.kill()
        process.communicate()
