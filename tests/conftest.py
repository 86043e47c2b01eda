"""Fixtures that run the real programs, with the solver registered in a temporary home."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from mzn_qubo.inputs import driver

ROOT = Path(__file__).parent.parent

Runner = Callable[..., subprocess.CompletedProcess[str]]

# A shell's background job ignores SIGINT, and the programs that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """No test sees the user's solvers, caches or D-Wave account, and children import this checkout."""
    folder = tmp_path_factory.mktemp("home")
    driver.register(folder / ".minizinc" / "solvers")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("DWAVE_", "XDG_")) or name == "MZN_SOLVER_PATH":
                patch.delenv(name)
        patch.setenv("HOME", str(folder))
        patch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
        yield folder


def runner(*command: str) -> Runner:
    """`run(*arguments, env={extra variables}, cwd=..., timeout=...)`, with the output captured as text."""

    def run(*arguments: object, env: dict[str, str] | None = None, timeout: float = 60, **settings):
        return subprocess.run(
            [*command, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            env={**os.environ, **(env or {})},
            timeout=timeout,
            **settings,
        )

    return run


@pytest.fixture(scope="session")
def minizinc() -> Runner:
    """Runs `minizinc --solver qubo ARGUMENTS`."""
    return runner(driver.minizinc(), "--solver", "qubo")


@pytest.fixture(scope="session")
def fzn_qubo() -> Runner:
    return runner(sys.executable, "-m", "mzn_qubo.cli.fzn")


@pytest.fixture(scope="session")
def mzn_qubo() -> Runner:
    return runner(sys.executable, "-m", "mzn_qubo")


@pytest.fixture(scope="session")
def examples() -> Path:
    return ROOT / "examples"
