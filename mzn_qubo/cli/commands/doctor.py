"""Check the installation, and say how to mend whatever is missing.

The exit status is 1 if `minizinc --solver qubo` would not work as it should.

Example:
    mzn-qubo doctor
"""

from __future__ import annotations

import argparse
import json
import re
import tempfile
from collections.abc import Callable
from functools import partial
from importlib import import_module, metadata
from pathlib import Path

from mzn_qubo.errors import QuboError
from mzn_qubo.inputs import driver

_OLDEST_MINIZINC = (2, 6)
_REQUIRED = ("numpy", "pyyaml", "dimod", "dwave-neal", "dwave-samplers", "dwave-system")
_EXTRAS = {
    "matplotlib": ("plot", "inspect --plot"),
    "distributed": ("dask", "batch --scheduler"),
}
_TRIAL = 'include "all_different.mzn"; array[1..3] of var 1..3: x; constraint all_different(x) /\\ x[1] = 2 * x[2];'


def _minizinc() -> str:
    found = re.search(r"version ((\d+)\.(\d+)\S*?),?\s", driver.ask("--version"))
    if not found or (int(found[2]), int(found[3])) < _OLDEST_MINIZINC:
        raise QuboError(
            f"{driver.minizinc()} is not MiniZinc 2.6 or later. Upgrade it, or set MINIZINC to a newer one."
        )
    return f"{found[1]}, {driver.minizinc()}"


def _annealer() -> str:
    try:
        import_module("mzn_qubo.samplers.anneal.engines.kernel")
    except ImportError:
        raise QuboError(
            "not built, so the much slower neal stands in. Install a C compiler and Python's headers "
            "(on Debian: apt-get install gcc python3-dev), then run `pip install --no-cache-dir .` in the checkout."
        ) from None
    return "compiled"


def _package(name: str, advice: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        raise QuboError(advice) from None


def _registration() -> str:
    wanted = driver.configuration()
    known = [
        solver for solver in json.loads(driver.ask("--solvers-json"), strict=False) if solver["id"] == wanted["id"]
    ]
    if not known:
        raise QuboError("MiniZinc does not know the solver. Run `mzn-qubo install`.")
    paths = [solver["extraInfo"]["configFile"] for solver in known]
    if len(paths) > 1:
        raise QuboError(f"the solver is registered more than once. Keep only one of {', '.join(paths)}")
    try:
        registered = json.loads(Path(paths[0]).read_bytes())
    except ValueError:
        registered = None
    if registered != wanted:
        raise QuboError(f"{paths[0]} is for another environment or version. Run `mzn-qubo install`.")
    return str(paths[0])


def _trial() -> str:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "trial.mzn")
        model.write_text(_TRIAL)
        if "[2, 1, 3]" not in (answer := driver.ask("--solver", "qubo", str(model))):
            raise QuboError(f"a small model was not solved. Install the package again. The answer was: {answer}")
    return "solved a small model through MiniZinc"


def _show(name: str, check: Callable[[], str], failure: str = "MISSING") -> bool:
    try:
        passed, text = True, check()
    except QuboError as error:
        passed, text = False, str(error)
    print(f"{'ok' if passed else failure:<9}{name}: {text}")
    return passed


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no arguments."""


def run(arguments: argparse.Namespace) -> int:
    passed = [_show(name, partial(_package, name, f"run `pip install {name}`.")) for name in _REQUIRED]
    for name, (extra, feature) in _EXTRAS.items():
        advice = f'only `{feature}` needs it. Run `pip install {name}`, or `pip install ".[{extra}]"` in the checkout.'
        _show(name, partial(_package, name, advice), "optional")
    passed.append(_show("annealer", _annealer))
    # Each of these means nothing without the one before.
    passed.append(_show("MiniZinc", _minizinc) and _show("registration", _registration) and _show("trial", _trial))
    return 0 if all(passed) else 1
