"""Exact scaling, grids, tables and rounding."""

from __future__ import annotations

import math
import random

import pytest

from mzn_qubo import flatzinc
from mzn_qubo.lowering import lower
from mzn_qubo.options import Options
from tests.lowering.enumeration import checked, rows


def lowered(text, **options):
    return lower(flatzinc.parse(text), Options(**options))


def over_integers(domain, count, constraints, goal="satisfy"):
    """Integers i0, i1, ... with their floats f0, f1, ..., and an unbounded float y."""
    declarations = "".join(f"var {domain}: i{k} :: output_var; var float: f{k};" for k in range(count))
    links = "".join(f"constraint int2float(i{k}, f{k});" for k in range(count))
    extra, _, constraints = constraints.rpartition("|")
    return f"{declarations} {extra} var float: y :: output_var; {links} {constraints} solve {goal};"


def test_decimals_are_exact():
    text = over_integers(
        "0..1", 2, "constraint float_lin_eq([0.1, 0.2, -1.0], [f0, f1, y], 0.0); constraint float_eq(y, 0.3);"
    )
    assert rows(text) == [(1, 1, 0.3)]
    assert lowered(text).program.approximations == ()


def test_thirds_are_exact():
    text = over_integers("0..3", 1, "constraint float_lin_eq([0.333333333333333, -1.0], [f0, y], 0.0);")
    assert rows(text) == [(0, 0.0), (1, 1 / 3), (2, 2 / 3), (3, 1.0)]


def test_a_bound_that_minizinc_rounded_loses_no_solution():
    text = over_integers("0..1", 2, "constraint float_lin_eq([0.1, 0.7, -1.0], [f0, f1, y], 0.0);")
    assert (1, 1, 0.8) in rows(text.replace("var float: y", "var 0.0..0.7999999999999999: y"))


@pytest.mark.parametrize("seed", range(10))
def test_irrational_coefficients_are_rounded_for_the_search_and_not_in_the_answer(seed):
    rng = random.Random(seed)
    a = [rng.uniform(-1, 1) * 10 ** rng.randint(-2, 4) for _ in range(3)]
    equation = f"constraint float_lin_eq({[*a, -1.0]}, [f0, f1, f2, y], 0.0);"
    text = over_integers("-1..2", 3, equation, "minimize y")
    assert lowered(text).program.approximations
    found = rows(text)
    assert len(found) == 64
    for *integers, y in found:
        assert y == pytest.approx(math.fsum(map(float.__mul__, a, map(float, integers))), rel=1e-12, abs=1e-9)


def test_a_free_float_lies_on_the_grid_and_forbids_proofs():
    text = "var 0.1..1.0: x :: output_var; constraint float_lt(x, 1.0); solve satisfy;"
    assert rows(text, float_precision=0.25) == [(0.25,), (0.5,), (0.75,)]
    assert "--float-precision" in lowered(text).program.approximations[0]


def test_a_range_narrower_than_the_step_gets_a_finer_one():
    assert (0.00015,) in rows("var 0.00011..0.00019: x :: output_var; solve satisfy;")


def test_simultaneous_equations_need_no_grid():
    text = """var -9.0..9.0: x :: output_var; var float: y :: output_var; var float: z :: output_var;
        constraint float_lin_eq([3.0, 1.0, 1.0], [x, y, z], 2.0);
        constraint float_lin_eq([1.0, -2.0], [y, z], 0.0);
        constraint float_lin_eq([3.0, -1.0], [x, z], 1.0); solve satisfy;"""
    assert rows(text) == [(5 / 12, 0.5, 0.25)]
    assert lowered(text).program.approximations == ()


@pytest.mark.parametrize(
    ("name", "function"),
    [("sqrt", math.sqrt), ("exp", math.exp), ("ln", math.log), ("log2", math.log2), ("log10", math.log10)]
    + [(name, getattr(math, name)) for base in ("sin", "cos", "tan") for name in (base, f"a{base}", f"{base}h")]
    + [(name, getattr(math, name)) for name in ("asinh", "acosh", "atanh")],
)
def test_a_function_is_tabulated_where_it_is_defined(name, function):
    expected = {}
    for i in range(-3, 6):
        try:
            expected[i] = function(i)
        except ValueError:
            continue
    found = dict(rows(over_integers("-3..5", 1, f"constraint float_{name}(f0, y);")))
    assert found == pytest.approx(expected, rel=1e-13)


def test_functions_of_functions():
    text = over_integers(
        "1..4",
        2,
        """var float: a; var float: b; var float: c; var float: d; var float: e; |
        constraint float_sqrt(f0, a); constraint float_ln(f1, b); constraint float_plus(a, b, c);
        constraint float_exp(c, d); constraint float_times(d, a, e); constraint float_div(e, c, y);""",
    )
    found = rows(text)
    assert len(found) == 16
    for i, j, y in found:
        total = math.sqrt(i) + math.log(j)
        assert y == pytest.approx(math.exp(total) * math.sqrt(i) / total, rel=1e-12)


def test_a_rounded_function_still_equals_what_it_should():
    text = over_integers("1..9", 1, "constraint float_sqrt(f0, y); constraint float_times(y, y, f0);")
    assert [i for i, _ in rows(text)] == list(range(1, 10))


def test_a_quotient_too_large_for_a_table(monkeypatch):
    monkeypatch.setattr("mzn_qubo.lowering.floats.functions.is_small", lambda *_: False)
    text = over_integers("-3..3", 2, "constraint float_div(f0, f1, y); constraint float_le(y, 0.5);")
    assert rows(text) == [(i, j, i / j) for i in range(-3, 4) for j in range(-3, 4) if j and i / j <= 0.5]


def test_a_float_objective_and_its_bound():
    text = over_integers("0..9", 1, "constraint float_lin_eq([0.1, -1.0], [f0, y], 0.0);", "minimize y")
    assert lowered(text).limit(0.3) == 3
    assert lowered(text.replace("minimize", "maximize")).limit(0.25) == -3
    assert sorted(solution.objective for solution in checked(text))[:4] == [0.0, 0.1, 0.2, 0.3]
