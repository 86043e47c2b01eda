"""The library works under MiniZinc 2.10 too. MINIZINC_WASM names the folder of the npm package minizinc@4.5.1."""

from __future__ import annotations

import json
import os
import subprocess
from pathlib import Path

import pytest

from mzn_qubo.inputs import loading
from tests.lowering import globals_cases
from tests.lowering.enumeration import checked

ROOT = Path(__file__).parents[2]
PACKAGE = os.environ.get("MINIZINC_WASM")
EXAMPLES = sorted(path.name for path in (ROOT / "examples").glob("*.mzn"))
OPTIMA = {"rucksack.mzn": 146, "job_shop.mzn": 14, "cyclic_bandwidth.mzn": 3}
SOLVER = {"id": "test.qubo", "name": "QUBO", "version": "1", "mznlib": "library", "executable": "fzn-qubo"}

# A flattening takes a third of a second, so CI takes every third global.
GLOBALS = list(globals_cases.CASES)[:: 1 if os.environ.get("MINIZINC_ALL_GLOBALS") else 3]
NEWER = {
    "rounding.mzn": "var -3..3: x; constraint round(x / 2) = floor(x / 4) + ceil(x * 0.25);",
    "reified_regular.mzn": """include "regular.mzn"; array [1..2] of var 1..2: x;
        constraint not regular(x, 2, 2, [| 1, 2 | 0, 2 |], 1, {2});""",
    "parity.mzn": "array [1..2] of var 0..1: x; constraint x[1] = 0 \\/ xorall([x[1] = 1, x[2] = 1]);",
    "piecewise.mzn": """include "piecewise_linear.mzn"; var 0..5: x;
        constraint piecewise_linear(int2float(x), [0.0, 3.0, 4.0], [0.0, 1.0, -1.0]) > 0.0;""",
    "for_gecode.mzn": """include "gecode.mzn"; array [1..3] of var 1..3: x; constraint circuit_cost(1..9, x, 15);
        solve :: int_search(x, afc_size_max, indomain_min) :: relax_and_reconstruct(x, 50) satisfy;""",
    "records.mzn": """record(var 0..2: a, var opt 0..1: b): r; var 0..9: x;
        constraint r.a = 1 /\\ x = r.a + (r.b default 5);""",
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
        assert result["code"] == 0, result["messages"]
        # 2.10 wants `enum2int` in a table of enums, which 2.6 lacks. Any other warning is about our library.
        assert all("coercion of enums" in warning for warning in result["messages"].split("Warning:")[1:])
        return result["flatzinc"]

    return text_of


@pytest.mark.parametrize("form", ["fzn", "json"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_flatten_and_solve(name, form, flattened, fzn_qubo, tmp_path):
    path = tmp_path / "model.fzn"
    path.write_text(flattened(f"example_{name}", form))
    assert path.read_text().startswith("{") == (form == "json")
    result = fzn_qubo("-s", path)
    assert result.returncode == 0, result.stderr
    assert "----------" in result.stdout
    assert name not in OPTIMA or f"objective={OPTIMA[name]}\n" in result.stdout


def values(solutions, names):
    """2.10 renames an array that does not start at 1, so the items that are not among `names` go by their order."""
    found = set()
    for solution in solutions:
        others = [value for name, value in solution.values.items() if name not in names]
        found.add(repr([solution.values[name] for name in sorted(names)] + others))
    return found


@pytest.mark.parametrize("name", GLOBALS)
def test_globals_have_the_solutions_that_they_have_under_the_installed_minizinc(name, flattened, tmp_path):
    (tmp_path / "model.mzn").write_text(globals_cases.model(name))
    newer, installed = checked(flattened(f"case_{name}.mzn")), checked(loading.flatten(tmp_path / "model.mzn"))
    names = newer[0].values.keys() & installed[0].values.keys()
    assert values(newer, names) == values(installed, names)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rounding.mzn", [-2, -1, 0, 1, 2]),
        ("reified_regular.mzn", [[1, 1], [2, 1]]),
        ("parity.mzn", [[0, 0], [0, 1], [1, 0]]),
        ("piecewise.mzn", [1, 2, 3]),
        ("for_gecode.mzn", [[2, 3, 1], [3, 1, 2]]),
        ("records.mzn", [1, 2, 6]),
        ("costs.mzn", [[1, 2], [2, 2]]),
    ],
)
def test_what_older_versions_lack(name, expected, flattened):
    assert sorted(solution.values["x"] for solution in checked(flattened(name))) == sorted(expected)
