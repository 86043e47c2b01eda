"""The library works under MiniZinc 2.10 too. MINIZINC_WASM names the folder of the npm package minizinc@4.5.1."""

from __future__ import annotations

import json
import os
import subprocess
from pathlib import Path

import pytest

from mzn_qubo import loading
from tests.lowering import globals_cases
from tests.lowering.enumeration import checked

ROOT = Path(__file__).parents[2]
PACKAGE = os.environ.get("MINIZINC_WASM")
EXAMPLES = sorted(path.name for path in (ROOT / "examples").glob("*.mzn"))
OPTIMA = {"rucksack.mzn": "total = 146;", "job_shop.mzn": "makespan = 14;", "cyclic_bandwidth.mzn": "bandwidth = 3;"}
SOLVER = {"id": "test.qubo", "name": "QUBO", "version": "1", "mznlib": "library", "executable": "fzn-qubo"}

# A flattening takes a third of a second, so CI takes every third global.
GLOBALS = list(globals_cases.CASES)[:: 1 if os.environ.get("MINIZINC_ALL_GLOBALS") else 3]
NEWER = {
    "rounding.mzn": "var -3..3: x; constraint round(x / 2) + floor(x / 4) = ceil(x * 0.75);",
    "reified_regular.mzn": """include "regular.mzn"; array [1..2] of var 1..2: x;
        constraint not regular(x, 2, 2, [| 1, 2 | 0, 2 |], 1, {2});""",
    "costs.mzn": """include "qubo.mzn"; array [1..2] of var 1..2: x :: qubo_encoding("binary");
        constraint (cost_table(x, [| 1, 2 | 2, 2 |], [4, 1], 7) < 5) :: qubo_weight(2);""",
}

pytestmark = pytest.mark.skipif(not PACKAGE, reason="MINIZINC_WASM is not set")


@pytest.fixture(scope="module")
def flattened():
    """FlatZinc by model and format. One process makes them all, as starting the module is slow."""
    files = {f"library/{path.name}": path.read_text() for path in (ROOT / "share/minizinc/qubo").glob("*.mzn")}
    files |= {f"example_{name}": (ROOT / "examples" / name).read_text() for name in EXAMPLES}
    files |= {f"case_{name}.mzn": globals_cases.model(name) for name in GLOBALS}
    files |= {**NEWER, "qubo.msc": json.dumps(SOLVER)}
    jobs = [(f"example_{name}", form) for name in EXAMPLES for form in ("fzn", "json")]
    jobs += [(name, "fzn") for name in (*NEWER, *(f"case_{name}.mzn" for name in GLOBALS))]
    flags = ["--solver", "qubo.msc", "-c", "-O-", "--warn-non-authoritative-names"]
    request = {"files": files, "runs": [[*flags, name, "--fzn-format", form] for name, form in jobs]}
    # Optimising the module would take longer than all the runs.
    command = ["node", "--liftoff-only", Path(__file__).with_name("flatten.js"), PACKAGE]
    answer = subprocess.run(command, input=json.dumps(request), capture_output=True, text=True, check=True)
    results = dict(zip(jobs, json.loads(answer.stdout), strict=True))

    def text_of(name, form="fzn"):
        result = results[name, form]
        assert (result["code"], result["messages"]) == (0, "")
        return result["flatzinc"]

    return text_of


@pytest.mark.parametrize("form", ["fzn", "json"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_flatten_and_solve(name, form, flattened, fzn_qubo, tmp_path):
    path = tmp_path / "model.fzn"
    path.write_text(flattened(f"example_{name}", form))
    assert path.read_text().startswith("{") == (form == "json")
    result = fzn_qubo(path)
    assert result.returncode == 0, result.stderr
    assert "----------" in result.stdout
    assert OPTIMA.get(name, "") in result.stdout


def values(text):
    return {repr(sorted(solution.values.items())) for solution in checked(text)}


@pytest.mark.parametrize("name", GLOBALS)
def test_globals_have_the_solutions_that_they_have_under_the_installed_minizinc(name, flattened, tmp_path):
    (tmp_path / "model.mzn").write_text(globals_cases.model(name))
    assert values(flattened(f"case_{name}.mzn")) == values(loading.flatten(tmp_path / "model.mzn"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rounding.mzn", [0, 1, -2, -3]),
        ("reified_regular.mzn", [[1, 1], [2, 1]]),
        ("costs.mzn", [[1, 2], [2, 2]]),
    ],
)
def test_what_older_versions_lack(name, expected, flattened):
    assert sorted(solution.values["x"] for solution in checked(flattened(name))) == sorted(expected)
