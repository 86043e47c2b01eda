"""What a model spells out by hand comes back as the relation that it stands for, with only its decisions free."""

from __future__ import annotations

from collections import Counter
from itertools import combinations

import pytest

from mzn_qubo.inputs import loading
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Domain, Linear, Program
from tests.presolve.judging import EVERY, kinds, presolved

SEARCH_X = "solve :: int_search(x, input_order, indomain_min)"


@pytest.fixture
def compiled(tmp_path):
    def run(text, options=EVERY):
        path = tmp_path / "model.mzn"
        path.write_text(text if "solve" in text else f"{text} solve satisfy;")
        return presolved(loading.load(path, [], options, Monitor()).program, options)

    return run


def free(program):
    """How many variables of each array are free."""
    return Counter(program.name(variable).split("[")[0] for variable in program.free_variables())


def disequalities(edges, colours):
    program = Program()
    for _ in range(max(map(max, edges)) + 1):
        program.variable(Domain.between(1, colours))
    for edge in edges:
        program.require(Linear((1, -1), edge, "!=", 0))
    return program


def test_a_clique_of_disequalities_is_all_different():
    assert kinds(presolved(disequalities(list(combinations(range(6), 2)), 6))) == ["AllDifferent"]


def test_the_triangles_of_a_wheel_stay_pairs():
    edges = [(0, spoke) for spoke in range(1, 9)] + [(spoke, spoke % 8 + 1) for spoke in range(1, 9)]
    assert kinds(presolved(disequalities(edges, 5))) == ["Forbid"] * 16


def test_booleans_that_add_up_to_one_are_an_integer(compiled):
    program = compiled("array [1..5] of var 0..1: b; constraint sum(b) = 1;")
    assert [program.domains[variable].size for variable in program.free_variables()] == [5]
    assert not program.relations


def test_an_assignment_matrix_is_a_permutation(compiled):
    program = compiled("""array [1..5, 1..5] of var 0..1: b;
        constraint forall (i in 1..5) (sum(b[i, ..]) = 1 /\\ sum(b[.., i]) = 1);""")
    assert kinds(program) == ["AllDifferent"]
    assert len(program.free_variables()) == 5


@pytest.mark.parametrize(
    "constraint",
    [
        "s + 30 <= t \\/ t + 40 <= s",
        "s + 30 <= t xor t + 40 <= s",
        "s + 30 > t -> t + 40 <= s",
        "let { var 0..1: b } in s + 30 <= t + 999 * b /\\ t + 40 <= s + 999 * (1 - b)",
    ],
)
def test_either_or_precedences_are_one_relation(constraint, compiled):
    program = compiled(f"var 0..500: s; var 0..500: t; constraint {constraint};")
    assert kinds(program) == ["AnyOf"]
    assert free(program) == {"s": 1, "t": 1}


@pytest.mark.parametrize(
    "channel",
    ["forall (i in 1..5) (y[x[i]] = i)", "forall (i, j in 1..5) (x[i] = j <-> y[j] = i)"],
)
def test_a_dual_is_defined_by_the_side_that_is_searched(channel, compiled):
    program = compiled(f"""array [1..5] of var 1..5: y; array [1..5] of var 1..5: x;
        constraint {channel}; {SEARCH_X} satisfy;""")
    assert "AllDifferent" in kinds(program)
    assert free(program) == {"x": 5}


def test_an_array_that_is_filled_through_indices_follows_them(compiled):
    text = f"""array [1..6] of var 0..4: y; array [1..4] of var 1..6: x;
        constraint forall (i in 1..4) (y[x[i]] = i); {SEARCH_X} satisfy;"""
    assert free(compiled(text, Options())) == {"x": 4}
    assert free(compiled(text)) == {"x": 4, "y": 6}


@pytest.mark.parametrize(
    "step",
    [
        "if x[i] = 0 then y[i] = y[i - 1] else y[i] = x[i] endif",
        "(x[i] = 0 /\\ y[i] = y[i - 1]) \\/ (x[i] > 0 /\\ y[i] = x[i])",
        "exists (v in 0..3) (x[i] = v /\\ y[i] = y[i - 1] + v)",
        "if x[i] = 0 then y[i] = y[i - 1] elseif x[i - 1] > 1 then y[i] = x[i] else y[i] = y[i - 1] + 1 endif",
    ],
)
def test_a_state_that_is_set_case_by_case_is_defined(step, compiled):
    program = compiled(f"""array [1..5] of var 0..3: x; array [1..5] of var 0..20: y;
        constraint y[1] = x[1] /\\ forall (i in 2..5) ({step}); {SEARCH_X} satisfy;""")
    assert len(program.free_variables()) == 5


def test_a_state_that_is_set_only_under_a_guard_follows_it_unless_solutions_are_counted(compiled):
    text = f"""array [1..4] of var 0..3: x; array [1..4] of var 0..20: y;
        constraint forall (i in 2..4) (x[1] + 2 >= i -> y[i] = y[i - 1] + x[i] /\\ y[i] != 7);
        constraint sum(y) mod 5 = 3; {SEARCH_X} satisfy;"""
    followed = compiled(text, Options())
    assert {followed.name(definition.target) for definition in followed.definitions()} >= {"y[3]", "y[4]"}
    assert "Element" not in kinds(compiled(text))


def test_a_variable_that_is_only_bounded_below_is_a_maximum(compiled):
    program = compiled(
        """array [1..4] of var 0..400: x; var 0..999: top;
        constraint sum(x) = 600 /\\ forall (i in 1..4) (top >= x[i] + i); solve minimize top;""",
        Options(),
    )
    assert "Maximum" in kinds(program)
    assert "top" not in free(program)


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("constraint min(abs(a - b), 9 - abs(a - b)) <= 2;", ["Forbid"]),
        ("constraint (a * a + b) mod 4 != 1 \\/ a > b;", ["Forbid"]),
        ("constraint a != b /\\ a + 3 != b /\\ a - 3 != b;", ["Forbid"]),
        ("solve minimize 3 * array2d(1..9, 1..9, [i * i mod 11 | i in 1..81])[a, b];", ["Lookup"]),
    ],
)
def test_an_expression_of_two_small_variables_is_one_table(item, expected, compiled):
    assert kinds(compiled(f"var 1..9: a; var 1..9: b; {item}")) == expected
