"""Only a model's decisions stay free. The other variables are computed from them."""

import pytest

from mzn_qubo.options import Options
from tests.presolve.judging import free, kinds

SEARCH_X = "solve :: int_search(x, input_order, indomain_min)"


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
