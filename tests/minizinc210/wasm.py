"""MiniZinc 2.10 as WebAssembly. MINIZINC_WASM names the folder of the npm package minizinc@4.5.1."""

from __future__ import annotations

import json
import os
import subprocess
from pathlib import Path

import pytest

from mzn_qubo.inputs import driver

PACKAGE = os.environ.get("MINIZINC_WASM")
needs_wasm = pytest.mark.skipif(not PACKAGE, reason="MINIZINC_WASM is not set")

_SOLVER = {"name": "QUBO", "version": "1", "executable": "fzn-qubo"}


def flatten(models, runs):
    """A result with `code`, `flatzinc` and `messages` for each list of arguments in `runs`.

    `--solver qubo.msc` uses our library, and `--solver standard.msc` none. One process does all the runs, as
    starting the module is slow.
    """
    files = {f"library/{path.name}": path.read_text() for path in driver.library().glob("*.mzn")}
    files["qubo.msc"] = json.dumps({**_SOLVER, "id": "test.qubo", "mznlib": "library"})
    files["standard.msc"] = json.dumps({**_SOLVER, "id": "test.standard"})
    request = {"files": files | models, "runs": [["-c", "-O-", *arguments] for arguments in runs]}
    # Optimising the module would take longer than all the runs.
    command = ["node", "--liftoff-only", Path(__file__).with_name("flatten.js"), PACKAGE]
    answer = subprocess.run(command, input=json.dumps(request), capture_output=True, text=True, check=True)
    return json.loads(answer.stdout)
