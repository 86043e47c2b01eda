"""Declarations, objectives, annotations and refusals."""

from __future__ import annotations

import pytest

from mzn_qubo import flatzinc
from mzn_qubo.errors import QuboError
from mzn_qubo.lowering import assignment, judge, lower
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Rejection
from tests.lowering.enumeration import checked, rows


def lowered(text):
    return lower(flatzinc.parse(text, "m.fzn"), Options())


def test_aliases_and_assigned_values():
    text = """var {1, 3, 8}: g :: output_var; var 2..6: same :: output_var = g; var int: five :: output_var = 5;
        var bool: yes :: output_var = true; var set of 1..3: s :: output_var = {1, 3};
        constraint int_lin_le([], [], 0); solve satisfy;"""
    assert rows(text) == [(3, 3, 5, True, {1, 3})]


def test_a_set_with_no_bounds_gets_them_from_what_defines_it():
    text = """var set of 1..1: a; var set of int: c :: output_var; var set of int: b;
        constraint set_diff(b, {5}, c); constraint set_symdiff(a, {2, 5}, b); solve satisfy;"""
    assert rows(text) == [({2},), ({1, 2},)]


def test_a_boolean_and_its_integer_are_one_variable():
    problem = lowered("var 0..5: i; var bool: b; constraint bool2int(b, i); solve satisfy;")
    assert (len(problem.program.domains), problem.program.relations) == (1, {})
    assert assignment(problem.readings, [1]) == [1, True]


def test_an_empty_domain_is_infeasible():
    with pytest.raises(Infeasible):
        lowered("var 3..1: x; solve satisfy;")


@pytest.mark.parametrize(("goal", "bound", "limit"), [("minimize", 4, 4), ("minimize", 4.5, 4), ("maximize", 4.5, -5)])
def test_a_bound_in_the_programs_terms(goal, bound, limit):
    problem = lowered(f"var 1..9: x; solve {goal} x;")
    assert problem.limit(bound) == limit
    assert problem.program.objective.value([3]) == (3 if goal == "minimize" else -3)
    assert problem.check([3]).objective == 3


def test_a_constant_objective():
    assert [solution.objective for solution in checked("solve maximize 4;")] == [4]


def test_values_that_break_the_model_are_rejected_in_its_words():
    problem = lowered("var 1..3: x;\nvar 1..3: y;\nconstraint int_lt(x, y);\nsolve satisfy;")
    verdict = problem.check([2, 2, 99])
    assert isinstance(verdict, Rejection)
    assert "int_lt" in verdict.broken[0]
    assert judge(problem.model, [2, 2]) == verdict
    assert "int_lt" in problem.describe(next(iter(problem.program.relations.values())))


def test_nested_warm_starts_and_searches():
    program = lowered(
        """var 1..5: x; var bool: b; var set of 1..2: s; var 0.0..1.0: f; var 1..5: other;
        solve :: seq_search([warm_start_array([warm_start([x], [9]), warm_start([b], [true])]),
                             int_search([x, 3], input_order, indomain_min, complete)])
              :: warm_start([s], [{2}]) :: warm_start([f], [0.25]) :: unknown("x", [other]) satisfy;"""
    ).program
    assert {program.names[x]: value for x, value in program.warm_start.items()} == {
        "x": 5,
        "b": 1,
        "1 in s": 0,
        "2 in s": 1,
        "f": 250,
    }
    assert [program.names[x] for x in program.decisions] == ["x"]


def test_a_relation_knows_its_constraint():
    text = "var 1..3: x; var 1..9: y; constraint int_times(x, x, y) :: defines_var(y) :: qubo_weight(3); solve satisfy;"
    assert list(lowered(text).program.relations.values()) == [("int_times", 0, 3.0, 1)]


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("constraint frob(x);", "m.fzn:2: `frob` is not a predicate"),
        ("constraint int_le(3, 1); constraint frob(x);", "`frob` is not a predicate"),
        ("constraint int_le(x);", "m.fzn:2: `int_le` takes 2 arguments, not 1"),
        ("constraint bool_xor(true);", "takes 2 or 3 arguments"),
        ("constraint int_le(x, true);", "takes `var int` as argument 2"),
        ("constraint int_lin_le([x], [x], 1);", "takes `array of int` as argument 1"),
        ("constraint int_lin_le([1, 2], [x], 1);", "arrays of one length, not of 2 and 1"),
        ("constraint float_le(x, 1.0);", "takes `var float` as argument 1"),
        ("constraint qubo_table([x, x], [1, 2, 3]);", "whole rows"),
        ("constraint qubo_regular([x], 1, 1..1, [2], 1, {1});", "state outside 0..1"),
        ("constraint int_le(x, 2) :: qubo_weight(-1.0);", "not a positive number"),
        ('var 1..2: y :: qubo_encoding("octal");', "m.fzn: `y` asks for an encoding that does not exist"),
        ("var set of 1..2000000: s;", "`s` has 2,000,000 possible members (limit 1,000,000)"),
        ("var set of int: s;", "`s` is a set with no bounds"),
        ("var float: f;", "`f` is a float with no bounds"),
        (
            "var 0..9000000: i; var float: f; var float: g; constraint int2float(i, f); constraint float_sin(f, g);",
            "m.fzn:2: `float_sin` is solved as a table",
        ),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(item, message):
    with pytest.raises(QuboError) as refusal:
        lowered(f"var 1..3: x;\n{item}\nsolve satisfy;")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("constraint qubo_disjunctive(xs, twos, true);", "`qubo_disjunctive` needs 4,498,500 pairs to keep apart"),
        ("constraint qubo_diffn(xs, xs, twos, twos, false);", "`qubo_diffn` needs 4,498,500 pairs"),
        ("constraint qubo_cumulative(xs, twos, twos, 5);", "`qubo_cumulative` needs 9,000,000 pairs of tasks"),
        ("constraint qubo_inverse(xs, 1, xs, 1);", "`qubo_inverse` needs 9,000,000 pairs of a variable and a value"),
        ("constraint qubo_subcircuit(xs, 1);", "`qubo_subcircuit` needs 9,000,000 pairs"),
        ("array [1..9] of var set of 1..900000: sets;", "`sets[#5]` needs 4,500,000 possible members"),
    ],
)
def test_what_would_expand_too_far_is_refused_first(item, message):
    text = f"array [1..3000] of var 0..1000000: xs; array [1..3000] of int: twos = {[2] * 3000}; {item} solve satisfy;"
    with pytest.raises(QuboError, match="limit 4,000,000") as refusal:
        lowered(text)
    assert message in str(refusal.value)
