import itertools
import json
import re

import pytest

import mzn_qubo as library
from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.shortfall import shortfall
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.search.clash import find_clash

# Twenty shifts to staff, and eighteen can be worked. Nothing but the sum of all the constraints shows it.
ROTA = """enum Guard = {Ada, Ben, Cal, Dot, Eve, Fay}; enum Post = {Home, Gate, Tower};
array [Guard, 1..5] of var Post: post;
constraint :: "staffed" forall (day in 1..5, p in Gate..Tower) (sum (g in Guard) (post[g, day] = p) >= 2);
constraint :: "hours" forall (g in index_set_1of2(post)) (sum (day in 1..5) (post[g, day] != Home) <= 3);
output [join(" ", [show(post[g, day]) | day in 1..5]) ++ "\\n" | g in Guard];
"""
GUARDS = ["Ada", "Ben", "Cal", "Dot", "Eve", "Fay"]
QUICK = ["--sampler", "neal", "--reads", "1", "--sampler-params", "num_sweeps=50"]


def test_the_nearest_miss_breaks_just_what_the_comment_says(mzn_qubo, tmp_path):
    (tmp_path / "rota.mzn").write_text(ROTA)
    done = mzn_qubo("solve", tmp_path / "rota.mzn", "--nearest-miss", *QUICK)
    *comments, status = done.stdout.splitlines()
    assert (status, done.stderr) == ("=====UNKNOWN=====", "")
    assert all(line.startswith("% ") for line in comments)
    said, shown = done.stdout.split("% NOT A SOLUTION. The nearest miss was:\n")
    rows = [line.split()[1:] for line in shown.splitlines()[:6]]
    faults = {f"g = {guard}, off by {2 - row.count('Home')}" for guard, row in zip(GUARDS, rows, strict=True)}
    for day, post in itertools.product(range(5), ("Gate", "Tower")):
        faults.add(f"day = {day + 1}, p = {post}, off by {2 - [row[day] for row in rows].count(post)}")
    cases = re.findall(r"(?:g|day) = .*", said)
    assert cases
    assert set(cases) <= faults
    assert set(re.findall(r'".*?" \(.*?\)', said)) <= {'"staffed" (rota.mzn:3)', '"hours" (rota.mzn:4)'}


def test_under_minizinc_the_names_are_given_and_with_paths_the_lines(minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text(CLASH)
    plain = minizinc(tmp_path / "m.mzn").stdout
    assert ('"load": int_lin_le on' in plain, "mzn-qubo solve" in plain, "FlatZinc" in plain) == (True, True, False)
    assert '"load" (m.mzn:4)' in minizinc("--keep-paths", tmp_path / "m.mzn").stdout


CLASH = """enum Job = {cut, sand, glue, paint}; array [Job] of var 0..9: t;
constraint :: "innocent" forall (j in Job where j != cut) (t[j] != 4 \\/ t[cut] != 3);
constraint forall (j in sand..paint) (t[j] >= t[enum_prev(Job, j)] + 2);
constraint :: "load" t[cut] + t[glue] <= 3;
"""


def test_a_proof_names_the_constraints_that_clash_and_no_others(tmp_path):
    (tmp_path / "m.mzn").write_text(CLASH)
    result = library.solve(tmp_path / "m.mzn")
    assert result.status == "UNSATISFIABLE"
    assert result.comments == (
        "These constraints cannot all hold within the variables' domains:",
        "  m.mzn:3, in 2 cases:",
        "    j = sand",
        "    j = glue",
        '  "load" (m.mzn:4): on t[cut], t[glue]',
    )
    with pytest.raises(library.QuboError, match=r'no solution\.\n(.*\n)+  "load"'):
        library.compile(tmp_path / "m.mzn")


def test_a_clash_in_lowering_is_named_and_one_with_the_bound_is_not(tmp_path):
    (tmp_path / "m.fzn").write_text("var 1..3: x;\nconstraint int_ne(x, 2);\nconstraint set_in(x, 5..6);solve satisfy;")
    assert library.solve(tmp_path / "m.fzn").comments[1:] == ("  set_in on x (FlatZinc line 3)",)
    (tmp_path / "m.fzn").write_text("var 1..3: x; constraint int_ne(x, 3); solve maximize x;")
    assert library.solve(tmp_path / "m.fzn", bound=3).comments == ("No solution is as good as --bound 3.",)


def test_with_no_time_left_nothing_is_blamed():
    model = flatzinc.parse("var 1..3: x; constraint int_lt(x, 2); constraint int_lt(2, x); solve satisfy;")
    assert find_clash(model, Options(), Monitor()) == (model.constraints, True)
    assert find_clash(model, Options(), Monitor(0)) == ([], False)


@pytest.mark.parametrize(
    ("call", "amount"),
    [
        ("int_lin_le([2, 1], [5, 6], 8)", 8),
        ("int_lin_eq([1, -1], [5, 6], 2)", 3),
        ("int_lt(4, 4)", 1),
        ("int_le_reif(7, 4, true)", 3),
        ("int_le_reif(4, 7, false)", None),
        ("float_lin_le([0.5], [3.0], 1.0)", 0.5),
        ("qubo_count([1, 1, 2], 1, 3)", 1),
        ("qubo_cumulative([0, 1, 3], [3, 2, 1], [2, 2, 3], 3)", 1),
        ("qubo_global_cardinality_low_up([1, 1, 1], [1, 2], [0, 1], [1, 1])", 3),
        ("qubo_bin_packing_load([4, 2], 0, [0, 0, 1], [3, 3, 2])", 2),
        ("int_ne(1, 1)", None),
    ],
)
def test_by_how_much(call, amount):
    model = flatzinc.parse(f"constraint {call}; solve satisfy;")
    assert flatzinc.broken(model, [])
    assert shortfall(model.constraints[0], []) == amount


def test_a_summary_is_short_however_much_is_broken():
    note = 'mzn_constraint_name("c{}") :: mzn_path("m.mzn|{}|1|1|1|ac;m.mzn|1|1|1|1|i={};")'
    items = "".join(f"constraint int_le({i}, 0) :: {note.format(c, c, i)};" for c in range(1, 31) for i in range(1, 9))
    lines = flatzinc.summary(flatzinc.broken(flatzinc.parse(items + "solve satisfy;"), []))
    assert lines[:3] == ['  "c1" (m.mzn:1), in 8 cases:', "    i = 1, off by 1", "    i = 2, off by 2"]
    assert (lines[4], lines[-1], len(lines)) == ("    and 5 more", "  and 20 more", 51)


def test_json_holds_the_comments(mzn_qubo, tmp_path):
    (tmp_path / "m.mzn").write_text(CLASH)
    result = json.loads(mzn_qubo("solve", "--json", tmp_path / "m.mzn").stdout)
    assert (result["status"], result["named"], result["solutions"]) == ("UNSATISFIABLE", None, [])
    assert '"load"' in result["comments"][-1]


def test_a_long_sum_is_named_by_the_variables_behind_its_terms():
    terms = [f"t{i}" for i in range(500)]
    text = "".join(
        f"var 0..3: x{t}; var bool: {t} :: var_is_introduced; constraint int_ne_reif(x{t}, 0, {t}) :: defines_var({t});"
        for t in terms
    )
    model = flatzinc.parse(f"{text} constraint bool_clause([{','.join(terms)}], []); solve satisfy;")
    assert flatzinc.describe(model, model.constraints[-1]).startswith("bool_clause on xt0, xt1, ")
