"""Remove the solver from MiniZinc and its IDE. The Python package stays until `pip uninstall mzn-qubo`.

Example:
    mzn-qubo uninstall
"""

from __future__ import annotations

import argparse
from pathlib import Path

from mzn_qubo.cli.registration import solver_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--folder", type=Path, help="The folder that was given to `install`")


def run(arguments: argparse.Namespace) -> int:
    path = (arguments.folder or solver_folder()) / "qubo.msc"
    try:
        path.unlink()
    except FileNotFoundError:
        print(f"The solver was not registered: there is no {path}")
    else:
        print(f"Removed {path}")
    return 0
