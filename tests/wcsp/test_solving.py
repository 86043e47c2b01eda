"""Weighted CSPs through the search and the commands, against enumeration and toulbar2."""

from __future__ import annotations

import json
import re

import pytest

from mzn_qubo import flatzinc, search, wcsp
from mzn_qubo.inputs import loading
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible
from mzn_qubo.search import Outcome, Status
from tests.wcsp.instances import enumerated_optimum, needs_toulbar2, random_wcnf, random_wcsp, toulbar2_optimum

ROUTES = ["polynomial", "ilp", "ccg"]

MODEL = """
array [1..3] of var {{{values}}}: x;
array [1..3, 1..3] of int: w = [| 0, 4, -3 | 0, 0, 5 | 0, 0, 0 |];
constraint x[1] != x[2];
solve maximize 7 + sum (i, j in 1..3 where i < j) (w[i, j] * abs(x[i] - x[j])) - 2 * (x[3] > 2);
"""


def solve(path, target=None, **options) -> Outcome:
    """Stops at the target, so that a test takes no longer than it must."""
    monitor, settings = Monitor(30), Options(**options)
    try:
        problem = loading.load(path, [], settings, monitor)
    except Infeasible as error:
        return search.infeasible(error)
    return search.search(problem, settings, monitor, lambda found: found.objective != target or monitor.cancel())


@pytest.mark.parametrize("formulation", ["auto", *ROUTES])
def test_a_finished_walk_proves_the_optimum_or_that_there_is_none(tmp_path, formulation):
    optima = []
    for seed in range(20):
        text = random_wcsp(seed, variables=3, values=2, arity=2, functions=3)
        # Half the files have their bound exactly at the optimum, which leaves no solution.
        optimum = enumerated_optimum(wcsp.parse(text, "wcsp"))
        if seed % 2 and optimum is not None:
            text, optimum = re.sub(r"\d+\n", f"{optimum}\n", text, count=1), None
        (tmp_path / "a.wcsp").write_text(text)
        outcome = solve(tmp_path / "a.wcsp", -1, formulation=formulation, sampler="exact")
        assert outcome.status is (Status.UNSATISFIABLE if optimum is None else Status.OPTIMAL)
        assert (outcome.best and outcome.best.objective) == optimum
        optima.append(optimum)
    assert len(set(optima)) > 3


@needs_toulbar2
@pytest.mark.parametrize(
    ("name", "text", "formulation"),
    [
        ("a.wcsp", random_wcsp(0, variables=25, values=4, functions=40), "auto"),
        ("a.wcsp", random_wcsp(5, variables=25, values=4, functions=30), "auto"),
        ("a.wcnf", random_wcnf(1, variables=40, clauses=120), "auto"),
        ("a.wcsp", random_wcsp(0, variables=50, values=2, arity=2, functions=150), "polynomial"),
        ("a.wcsp", random_wcsp(0, variables=12, arity=2, functions=16), "ccg"),
        ("a.wcnf", random_wcnf(2, variables=15, length=3, clauses=30), "ccg"),
        ("a.wcnf", random_wcnf(3, variables=6, length=2, clauses=8), "ilp"),
    ],
    ids=range(7),
)
def test_the_annealer_reaches_the_optimum_of_toulbar2(tmp_path, name, text, formulation):
    (tmp_path / name).write_text(text)
    optimum = toulbar2_optimum(tmp_path / name)
    assert optimum is not None
    assert solve(tmp_path / name, optimum, formulation=formulation).best.objective == optimum


@pytest.mark.parametrize("formulation", ["auto", *ROUTES])
def test_a_bound(tmp_path, formulation):
    (path := tmp_path / "a.wcnf").write_text("h 1 2 0\n5 -1 0\n6 -2 0\n")
    assert solve(path, formulation=formulation, bound=5.5).best.objective == 5
    assert solve(path, formulation=formulation, bound=4, sampler="exact").status is Status.UNSATISFIABLE


def test_solve_inspect_export_and_decode(tmp_path, mzn_qubo):
    (path := tmp_path / "a.wcnf").write_text("h 1 2 0\nh 2 3 0\nh 1 3 0\n5 -1 0\n6 -2 0\n4 -3 0\n")
    assert "assignment = [1, 0, 1];\ncost = 9;\n----------\n" in mzn_qubo("solve", path, "-t", 20000).stdout
    assert json.loads(mzn_qubo("inspect", path, "--json", "--formulation", "polynomial").stdout)["bits"] == 3
    assert mzn_qubo("export", path, "--formulation", "polynomial", "-o", tmp_path / "q.json").returncode == 0
    (tmp_path / "samples.txt").write_text("110\n")
    assert "cost = 11;" in mzn_qubo("decode", tmp_path / "q.json", tmp_path / "samples.txt").stdout


@pytest.mark.parametrize(
    ("values", "optimum", "options"),
    [
        ("1, 4", 34, {"formulation": "polynomial"}),
        ("1, 4", 34, {"formulation": "ilp"}),
        ("1, 2, 4", 34, {"formulation": "ilp"}),
        *(("1, 2, 4", 34, {"formulation": "ccg", "ccg_encoding": e}) for e in ("clique", "binary", "direct")),
    ],
)
def test_a_minizinc_model_that_is_a_weighted_csp(tmp_path, values, optimum, options):
    (path := tmp_path / "a.mzn").write_text(MODEL.format(values=values))
    best = solve(path, optimum, **options).best
    assert (best.objective, best.values["x"]) == (optimum, [1, 4, 1])


SATISFACTION = """
var 1..3: x :: output_var; var 1..3: y :: output_var; var 1..3: z :: output_var;
constraint int_ne(x, y); constraint int_ne(y, z); constraint int_lin_le([1, 1, 1], [x, y, z], 5);
solve satisfy;
"""


def test_the_ilp_keeps_every_solution_and_the_ccg_never_claims_to(tmp_path):
    (path := tmp_path / "a.fzn").write_text(SATISFACTION)
    model = flatzinc.parse(SATISFACTION)
    expected = sum(not flatzinc.broken(model, [x, y, z]) for x in (1, 2, 3) for y in (1, 2, 3) for z in (1, 2, 3))
    found = []
    options = Options(formulation="ilp", all_solutions=True, sampler="exact")
    outcome = search.search(loading.load(path, [], options, Monitor()), options, Monitor(30), found.append)
    assert (outcome.status, len(found)) == (Status.ALL_SOLUTIONS, expected)
    assert solve(path, formulation="ccg", all_solutions=True).status is Status.SATISFIED


def test_the_constraint_in_the_way_is_named(tmp_path, minizinc):
    (path := tmp_path / "a.mzn").write_text(
        'array [1..9] of var 0..9: x; constraint :: "budget" sum (i in 1..9) (i * x[i]) <= 99;'
        "solve maximize sum (i in 1..9) ((i * i mod 7 + 1) * x[i]);"
    )
    result = minizinc(path, "--formulation", "ccg")
    assert re.search(r'needs a weighted CSP.*"budget"', result.stderr)
