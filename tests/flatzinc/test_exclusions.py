"""What MiniZinc's rounding and its way of writing `!=` leave in FlatZinc, and what is made of that."""

from __future__ import annotations

from fractions import Fraction

import pytest

import mzn_qubo
from mzn_qubo import flatzinc
from mzn_qubo.flatzinc.decimals import meant


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (0.7 - 0.2, Fraction(1, 2)),
        (1000.3 - 1000.1, Fraction(1, 5)),
        (1 + 1e-9, Fraction(10**9 + 1, 10**9)),
        (1e-20, Fraction(1, 10**20)),
        (0.142857142857143, Fraction(1, 7)),
        (1e12 + 0.2, None),
        (0.1 + 0.2 - 0.3, None),
        (1000 * 2**0.5, None),
    ],
)
def test_a_float_is_the_short_number_that_it_is_near(number, expected):
    assert meant(number) == expected


@pytest.mark.parametrize(
    ("text", "excluded"),
    [
        ("var 0.0..0.4999999999999999: y;", 0.5),
        ("var 4.940656458412465e-324..1.0: y;", 0.0),
        ("var 0.0..0.6666666666666665: y;", 2 / 3),
        ("var 0.0..5.0: y; constraint float_dom(y, [0.0, 3.0, 3.0, 5.0]);", 3.0),
        (
            """var 0.0..1.0: y; constraint float_le_reif(y, 0.4999999999999999, true);
            constraint float_le_reif(0.5000000000000001, y, false);""",
            0.5,
        ),
        ("var 0.0..5.0: y; constraint float_lin_ne([0.1], [y], 0.3);", 3.0),
        ("var 0.0..5.0: y; constraint float_lin_lt([-0.1], [y], -0.3) ; constraint float_le(0.0, y);", 3.0),
    ],
)
def test_the_checker_lets_no_excluded_value_back_in(text, excluded):
    model = flatzinc.parse(f"{text} solve satisfy;")
    assert flatzinc.broken(model, [excluded])
    assert not flatzinc.broken(model, [excluded - 0.01]) or not flatzinc.broken(model, [excluded + 0.01])


@pytest.mark.parametrize(
    ("text", "values", "proved"),
    [
        # Terms cancel, and the inferred bound is just beyond 0.
        ("var 1..2: n; solve minimize 1.1 * n + 2.2 * n * n - 3.3;", [1], True),
        ("var 3..4: n; var float: y = 0.2 * n - 0.6; constraint y * y * y <= 0.001;", [3], True),
        ("var 0..3: n; constraint 0.1 * n + 1000.1 >= 1000.4;", [3], True),
        ("var 0..1: n; constraint 0.1 * n >= 1e-12;", [1], True),
        # A gap inside the domain, whether or not 16 digits show it.
        ("var 0..2: n; var 0.0..0.5: y; constraint y = 0.25 * n; constraint y != 0.25;", [0, 2], True),
        ("var 0..2: n; var 0.0..6.0: y; constraint y = 3.0 * n; constraint y != 3.0;", [0, 2], True),
        ("var 0..2: n; constraint abs(0.1 * n - 0.1) != 0.0;", [0, 2], True),
        # These two give the same FlatZinc.
        ("var 0..2: n; constraint max(0.0, 0.25 * n) != 0.5;", [0, 1], False),
        ("var 0..2: n; constraint max(0.0, 0.25 * n) + 0.2 <= 0.7;", [0, 1], False),
        # The constant has lost half of its digits, and the comparison is not there at all.
        ("var 0..3: n; constraint 0.1 * n + 1000000.1 >= 1000000.4;", [3], False),
        ("var 3..4: n; var float: y; constraint y = 0.2 * n - 0.6; constraint y <= 0.0 \\/ n = 4;", [4], False),
    ],
)
def test_rounding_gives_no_wrong_solution_and_no_false_proof(text, values, proved, tmp_path):
    (tmp_path / "model.mzn").write_text(text.replace(": n;", ": n :: add_to_output;"))
    result = mzn_qubo.solve(tmp_path / "model.mzn", all_solutions=True)
    solutions = result.solutions[-1:] if "solve" in text else result.solutions
    assert sorted(solution.values.get("n", values[0]) for solution in solutions) == values
    assert (result.status != "SATISFIED") == proved


def test_nothing_is_proved_where_minizinc_may_have_lost_a_disequality(tmp_path):
    (tmp_path / "model.mzn").write_text("var 1..3: n; constraint max(0.5 * n, 1.0) != 1.0; solve minimize n;")
    assert mzn_qubo.solve(tmp_path / "model.mzn").status == "SATISFIED"
    (tmp_path / "model.mzn").write_text("var 1..3: n; constraint not (max(0.5 * n, 1.0) = 1.0); solve minimize n;")
    result = mzn_qubo.solve(tmp_path / "model.mzn")
    assert (result.status, result.objective) == ("OPTIMAL_SOLUTION", 3)
