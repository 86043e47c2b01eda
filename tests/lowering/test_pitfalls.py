"""The kinds of model that FlatZinc solvers tend to get wrong, from MiniZinc's input to its output."""

from __future__ import annotations

import json
import math
from itertools import product

import pytest


@pytest.fixture
def solve(minizinc, tmp_path):
    def run(text, *flags, name="a model é.mzn"):
        """The solutions, each a tuple in order of declaration, and the final status."""
        (tmp_path / name).write_text(text, encoding="utf-8")
        result = minizinc("--json-stream", "--output-mode", "json", *flags, tmp_path / name)
        assert result.returncode == 0, result.stdout + result.stderr
        messages = [json.loads(line) for line in result.stdout.splitlines()]
        found = [tuple(each["output"]["json"].values()) for each in messages if each["type"] == "solution"]
        return sorted(found), next((each["status"] for each in messages if each["type"] == "status"), None)

    return run


def test_strings_and_unknown_annotations_change_nothing(solve):
    text = r"""annotation tag(string: text, array [int] of float: numbers, ann: inner);
        var 1..4: a :: tag("]; % \"", [], domain); var 1..4: b;
        constraint :: "naïve ) \\ \n==========" 2 * a + b <= 7;
        solve :: restart_luby(9) :: tag("solve;", [-1e-9], seq_search([warm_start([a, b], [9, 1])])) maximize a * b;"""
    assert solve(text) == ([(2, 3)], "OPTIMAL_SOLUTION")


def test_an_objective_that_flattening_fixes(solve):
    assert solve("var 0..9: a; constraint 3 * a = 6; solve minimize a + 1;") == ([(2,)], "OPTIMAL_SOLUTION")


def test_empty_arrays_are_printed_and_shifted_ones_keep_their_indices(solve):
    text = """array [1..0, 1..2] of var 1..2: flat; array [5..4] of var bool: bare; array [-1..0] of var 1..2: x;
        var int: first :: add_to_output = x[-1]; constraint x[-1] + sum(flat) > x[0] \\/ exists(bare);"""
    assert solve(text, "-a") == ([(2,)], "ALL_SOLUTIONS")
    assert solve(text.replace(":: add_to_output", ""), "-a") == ([([], [], [2, 1])], "ALL_SOLUTIONS")


def test_signs_of_quotients_and_remainders(solve):
    text = "var -5..5: a; var -3..3: b; var int: q; var int: r; constraint q = a div b /\\ r = a mod b;"
    expected = [(a, b, int(a / b), int(math.fmod(a, b))) for a, b in product(range(-5, 6), range(-3, 4)) if b]
    assert solve(text, "-a") == (expected, "ALL_SOLUTIONS")


def test_negative_exponents(solve):
    text = "var -2..2: a; var -2..1: e; var int: y; constraint y = pow(a, e);"
    expected = [(a, e, int(a**e)) for a, e in product(range(-2, 3), range(-2, 2)) if a or e >= 0]
    assert solve(text, "-a") == (expected, "ALL_SOLUTIONS")


def test_one_variable_in_several_places(fzn_qubo, tmp_path):
    (tmp_path / "m.fzn").write_text(
        """var -4..4: a :: output_var; var -9..9: b :: output_var = a;
        constraint int_times(a, b, 4); constraint int_div(a, a, 1); constraint int_lin_le([3, -2], [a, b], 0);
        constraint int_max(a, a, b); solve satisfy;"""
    )
    assert fzn_qubo("-a", tmp_path / "m.fzn").stdout == "a = -2;\nb = -2;\n----------\n==========\n"


def test_a_task_of_no_length_may_ask_for_more_than_there_is(solve):
    text = """include "cumulative.mzn"; var 0..1: start; var 0..2: length;
        constraint cumulative([start, 0, 1], [length, 2, 2], [9, 1, 1], 2);"""
    assert solve(text, "-a") == ([(0, 0), (1, 0)], "ALL_SOLUTIONS")


def test_an_optimum_outside_the_default_range(solve):
    text = "var int: a; var 1..3: b; constraint a + 5 * b <= -70000000; solve maximize a;"
    assert solve(text) == ([(-70000005, 1)], "OPTIMAL_SOLUTION")


def test_a_guessed_range_proves_nothing_and_can_be_widened(solve):
    text = "var int: a; var int: b; constraint a * b = 6 * b + 1 /\\ b * b > 0 /\\ a > b;"
    assert solve(text, "--int-range", "1", "-a")[1] in (None, "UNKNOWN")
    assert solve(text, "--int-range", "20", "-a") == ([(5, -1), (7, 1)], None)


def test_an_unproved_solution_is_followed_by_no_status(solve):
    text = """array [1..10] of var -9..9: x;
        solve minimize sum (i in 1..9) (abs(7 * x[i] * x[i + 1] - x[(7 * i) mod 10 + 1] - 11 * i));"""
    solutions, status = solve(text)
    assert (len(solutions), status) == (1, None)
