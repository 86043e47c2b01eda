"""Where MiniZinc looks for the user's solvers."""

from __future__ import annotations

import json
from pathlib import Path

from mzn_qubo.inputs import driver
from mzn_qubo.operating_system import default_solver_folder


def solver_folder() -> Path:
    """As MiniZinc names it. Someone who has only the IDE may have no binary to ask."""
    if driver.find_minizinc():
        named = json.loads(driver.ask("--config-dirs"), strict=False).get("userSolverConfigDir")
        if named:
            return Path(named)
    return default_solver_folder()
