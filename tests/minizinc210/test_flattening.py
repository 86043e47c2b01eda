"""The library works under MiniZinc 2.10 too. Its overrides are compared in `tests/share`."""

from __future__ import annotations

from pathlib import Path

import pytest

from tests.lowering.enumeration import checked
from tests.minizinc210 import wasm

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(path.name for path in (ROOT / "examples").glob("*.mzn"))
OPTIMA = {"rucksack.mzn": 146, "job_shop.mzn": 14, "cyclic_bandwidth.mzn": 3}

NEWER = {
    "rounding.mzn": "var -3..3: x; constraint round(x / 2) = floor(x / 4) + ceil(x * 0.25);",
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

pytestmark = wasm.needs_wasm


@pytest.fixture(scope="module")
def flattened():
    """FlatZinc by model and format."""
    models = {f"example_{name}": (ROOT / "examples" / name).read_text() for name in EXAMPLES}
    jobs = [*((name, form) for name in models for form in ("fzn", "json")), *((name, "fzn") for name in NEWER)]
    runs = [
        ["--solver", "qubo.msc", "--warn-non-authoritative-names", name, "--fzn-format", form] for name, form in jobs
    ]
    results = dict(zip(jobs, wasm.flatten(models | NEWER, runs), strict=True))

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


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rounding.mzn", [-2, -1, 0, 1, 2]),
        ("parity.mzn", [[0, 0], [0, 1], [1, 0]]),
        ("piecewise.mzn", [1, 2, 3]),
        ("for_gecode.mzn", [[2, 3, 1], [3, 1, 2]]),
        ("records.mzn", [1, 2, 6]),
        ("costs.mzn", [[1, 2], [2, 2]]),
    ],
)
def test_what_older_versions_lack(name, expected, flattened):
    assert sorted(solution.values["x"] for solution in checked(flattened(name))) == sorted(expected)
