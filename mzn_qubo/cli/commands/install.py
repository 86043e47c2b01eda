"""Register the solver with MiniZinc and its IDE, for this user.

This writes one file, qubo.msc, which holds absolute paths: the Python environment need not be on PATH.

Example:
    mzn-qubo install
    minizinc --solver qubo examples/queens.mzn
"""

from __future__ import annotations

import argparse
import compileall
from pathlib import Path

from mzn_qubo.cli.registration import solver_folder
from mzn_qubo.inputs import driver


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--folder", type=Path, help="Write here instead, such as a folder of MZN_SOLVER_PATH")


def run(arguments: argparse.Namespace) -> int:
    # Pip leaves an editable install uncompiled, and under PYTHONDONTWRITEBYTECODE every run would pay for that.
    compileall.compile_dir(Path(driver.__file__).parents[1], quiet=2)
    print(f'Registered "QUBO annealer" in {driver.register(arguments.folder or solver_folder())}')
    if driver.find_minizinc():
        print("Use it with `minizinc --solver qubo MODEL.mzn`, or restart the IDE and choose it there.")
    else:
        print("MiniZinc itself was not found. `mzn-qubo doctor` says how to mend that.")
    return 0
