"""Floats that nothing defines: their bounds, their grid, and their completion off it."""

from __future__ import annotations

import json
import math
import subprocess
import sys

import pytest

import mzn_qubo
from mzn_qubo import flatzinc
from mzn_qubo.errors import QuboError
from mzn_qubo.lowering import lower
from mzn_qubo.lowering.readings import Judge
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.program import Rejection
from mzn_qubo.samplers.base import Sample
from mzn_qubo.search.ledger import Ledger


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "model.mzn").write_text(text)
        return tmp_path / "model.mzn"

    return write


@pytest.mark.parametrize(
    ("text", "best"),
    [
        # The better case has no point on the grid.
        (
            "var bool: b; var 0.0..4.0: y; constraint if b then 7.0 * y = 2.0 else y >= 1.0 endif; solve minimize y;",
            2 / 7,
        ),
        ("var 2..6: n; var 0.0..9.0: y; constraint n * y = 7.0; solve minimize y;", 7 / 6),
        ("var 0.0..2.0: y; constraint y * y = 2.0; solve minimize y;", math.sqrt(2)),
        ("var 0.5..3.0: y; solve minimize exp(y) - 3.0 * y;", 3 - 3 * math.log(3)),
        ("var 0.0..1.0: y; solve minimize max(3.0 * y, 1.0 - 4.0 * y);", 3 / 7),
        # The loose grid lets b be true, and no completion does.
        (
            """var bool: b; var 0.0..1.0: y; constraint 3.0 * y <= 1.0; constraint b -> y >= 0.3334;
            solve maximize y + b;""",
            1 / 3,
        ),
        # Only the rows together bound these, and only the objective those.
        (
            """var float: u; var float: v; constraint u + 2.0 * v <= 4.0 /\\ 3.0 * u - v <= 2.0 /\\ v - 5.0 * u <= 9.0;
            constraint u + v >= -6.0; solve maximize u + v;""",
            18 / 7,
        ),
        (
            """var float: u; var float: v; constraint u >= 0.0 /\\ v >= 0.0;
            constraint 3.0 * u + v >= 2.0 /\\ u + 4.0 * v >= 3.0; solve minimize u + v;""",
            12 / 11,
        ),
    ],
)
def test_an_optimum_off_the_grid_is_found_and_not_called_proved(text, best, written):
    result = mzn_qubo.solve(written(text), float_precision=0.01)
    assert (result.status, result.objective) == ("SATISFIED", pytest.approx(best, abs=1e-9))


@pytest.mark.parametrize("sampler", ["anneal", "neal", "exact"])
def test_a_point_that_inequalities_pinch_is_found(sampler, written):
    text = "var 0.0..2.0: u; var 0.0..2.0: v; constraint u + v <= 2.0 /\\ 3.0 * u >= 2.0 /\\ 3.0 * v >= 4.0;"
    result = mzn_qubo.solve(written(text), sampler=sampler)
    assert (result["u"], result["v"]) == (2 / 3, 4 / 3)


@pytest.mark.parametrize("constraint", ["y > 0.5", "y >= 0.5 /\\ y != 0.5", "not (y <= 0.5)", "y * y > 0.25"])
def test_completion_stays_on_the_open_side_of_a_strict_comparison(constraint, written):
    result = mzn_qubo.solve(
        written(f"var 0.0..1.0: y; constraint {constraint}; solve minimize y;"), float_precision=0.1
    )
    assert 0.5 + 1e-9 < result.objective < 0.5 + 1e-6


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        ("float_floor(y, 1)", (1, 2)),
        ("float_ceil(y, 1)", (0, 1)),
        ("float_round(y, -1)", (-1.5, -0.5)),
        ("float_dom(y, [-3.0, -2.0, 0.25, 1.75])", (0.25, 1.75)),
        ("float_in_reif(y, 1.5, 2.5, false)", (-3, 1.5)),
        ("float_le_imp(y, -2.0, false)", (-3, 3)),
        ("float_abs(y, z); constraint float_le(z, 1.25)", (0, 1.25)),
        ("array_var_float_element(2, [0.0, y], z); constraint float_lt(z, 2.0)", (-3, 2)),
        ("float_div(1.0, y, z); constraint float_in(z, 0.7, 3.0)", (1 / 3, 1 / 0.7)),
        ("float_sqrt(y, z); constraint float_in(z, 0.3, 1.1)", (0.09, 1.21)),
    ],
)
def test_completion_reaches_both_ends_of_what_each_predicate_allows(constraints, expected):
    for goal, end in zip(("minimize", "maximize"), expected, strict=True):
        z = "var float: z;" if "z" in constraints else "var 0.0..0.0: z;"
        model = flatzinc.parse(f"var -3.0..3.0: y; {z} constraint {constraints}; solve {goal} y;")
        start = -1.0 if "round" in constraints else 1.0
        assert Judge(model, {0: 0.5})([start, 0.0], complete=True).objective == pytest.approx(end, abs=1e-6)


def test_the_error_of_a_loose_grid_does_not_pass_for_rounding():
    model = flatzinc.parse("var 0.0..1e-9: y; constraint float_le(2e-9, y); solve satisfy;")
    assert isinstance(Judge(model, {0: 1e-11}, loose=True)([1e-9]), Rejection)


def test_a_completed_solution_meets_the_bound(written):
    path = written("var 0.0..1.0: y; constraint 3.0 * y >= 1.0; solve minimize y;")
    assert mzn_qubo.solve(path, bound=0.3334).objective == 1 / 3
    assert mzn_qubo.solve(path, bound=0.3333).status == "UNKNOWN"


@pytest.mark.parametrize("constraints", ["float_le(y, 2.0)", "float_le(y, z)"])
def test_a_float_that_nothing_bounds_is_refused_by_name(constraints):
    with pytest.raises(QuboError, match="`y` is a float with no bounds"):
        lower(flatzinc.parse(f"var float: y; var 0.0..1.0: z; constraint {constraints}; solve satisfy;"), Options())


def test_rows_that_conflict_prove_nothing(written):
    text = "var float: u; var float: v; constraint u + v <= 1.0 /\\ u + v >= 2.0;"
    assert mzn_qubo.solve(written(text)).status == "UNKNOWN"


def test_the_default_grid_is_coarser_where_a_table_needs_that():
    text = "var 0.0..1100.0: y; var float: z; constraint float_sin(y, z); solve satisfy;"
    assert "steps of 0.01 " in lower(flatzinc.parse(text), Options()).program.approximations[0]


def test_a_step_that_was_asked_for_is_never_made_coarser():
    with pytest.raises(QuboError, match=r"`y` reaches more than 2\^53 steps"):
        lower(flatzinc.parse("var 0.0..1e30: y; solve satisfy;"), Options(float_precision=0.001))


TANKS = """array [1..3] of var 0..1: open; array [1..3] of var 0.0..9000.0: flow;
constraint forall(i in 1..3)(flow[i] <= 2500.0 * i * open[i]); constraint sum(flow) >= 8001.5;
solve minimize 0.125 + sum(i in 1..3)(700.25 * open[i] + 13.17 * i * flow[i] + 0.0003 * flow[i] * flow[i]);"""


def test_the_default_grid_is_one_that_a_float64_matrix_holds(written, mzn_qubo, tmp_path):
    path, output = written(TANKS), tmp_path / "q.json"
    assert "float64" in mzn_qubo("export", path, "-o", output, "--float-precision", 0.001).stderr
    done = mzn_qubo("export", path, "-o", output)
    stored = json.loads((tmp_path / "q.json.map.json").read_text())
    assert done.returncode == 0 and f"{max(stored['source']['grid']['steps'].values()):g} (--float" in done.stderr
    assert stored["offset"] == 0.125 and 0 < stored["scale"] < 1


@pytest.mark.parametrize("goal", ["minimize", "maximize"])
def test_scale_and_offset_turn_energies_into_objectives(goal, written):
    import dimod

    text = f"var 0..3: n; var 0..3: m; constraint n + m = 3 \\/ n = m; solve {goal} 1.5 * n * m - 2.5 * m + 0.01;"
    compiled = mzn_qubo.compile(written(text))
    assert (abs(compiled.scale), compiled.offset) == (0.5, 0.01) == (abs(compiled.report()["scale"]), 0.01)
    ground = dimod.ExactSolver().sample(compiled.bqm).first
    objective = compiled.scale * ground.energy + compiled.offset
    assert objective == pytest.approx(compiled.decode(ground.sample).objective)
    assert objective == pytest.approx(-7.49 if goal == "minimize" else 6.01)


def test_decoding_leaves_the_grid_only_to_repair_or_where_no_point_is_a_solution(written):
    import dimod

    def ground(text):
        compiled = mzn_qubo.compile(written(text), float_precision=0.25)
        return compiled, dimod.ExactSolver().sample(compiled.bqm).first.sample if compiled.labels else {}

    compiled, sample = ground("var 0.0..1.0: y; constraint 3.0 * y >= 1.0; solve minimize y;")
    assert (compiled.decode(sample)["y"], compiled.decode(sample, repair=True)["y"]) == (0.5, 1 / 3)
    compiled, sample = ground("var 0.0..1.0: y; constraint 3.0 * y >= 1.0 /\\ 6.0 * y <= 2.0;")
    assert compiled.decode(sample)["y"] == 1 / 3


@pytest.mark.parametrize("text", ["var 0..9: n; solve maximize n;", "var 0..9: n; solve maximize 0.1 * n;"])
def test_scipy_is_not_imported_without_a_free_float(text, written):
    script = f"import sys, mzn_qubo; mzn_qubo.solve({str(written(text))!r}); print('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_a_sample_that_is_worse_on_the_grid_may_be_better_once_completed():
    text = """var 0..1: n; var 0.0..1.0: f; var 0.0..4.0: y; var float: cost; constraint int2float(n, f);
        constraint float_lin_eq([1.0, 1.0, -1.0], [f, y, cost], 0.0); solve minimize cost;"""
    options, found = Options(float_precision=1), []
    problem = lower(flatzinc.parse(text), options)
    ledger = Ledger(problem, problem.program, options, Monitor(), lambda solution: found.append(solution.objective))
    for n, y in ((1, 0), (0, 3)):
        values = problem.program.derive([n, y, *[0] * len(problem.program.domains)])
        ledger.take([Sample(values, 0, n + y)], problem.program, "test")
    assert found == [1, 0]


def test_propagation_counts_the_scattered_values_of_a_function_as_work():
    program = lower(
        flatzinc.parse("var 1.0..3.0: y; var float: z; constraint float_ln(y, z); solve minimize z;"), Options()
    ).program
    space = Workspace(program, keep_all=True)
    (definition,) = program.definitions()
    space.domains[definition.target] = program.domains[definition.target].within(0, 2**26)
    space.narrow(definition)
    assert space.work > 1000
