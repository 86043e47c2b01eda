"""A variable that only inequalities hold back is defined by them."""

import pytest

from mzn_qubo.options import Options
from mzn_qubo.program import BOOLEAN, AnyOf, Domain, Linear, Sum
from tests.presolve.judging import assert_sound, free, kinds, presolved, program_of


def test_a_variable_that_is_only_bounded_below_is_a_maximum(compiled):
    program = compiled(
        """array [1..4] of var 0..400: x; var 0..999: top;
        constraint sum(x) = 600 /\\ forall (i in 1..4) (top >= x[i] + i); solve minimize top;""",
        Options(),
    )
    assert "Maximum" in kinds(program)
    assert "top" not in free(program)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_bound_that_either_of_two_terms_may_meet_is_defined(sign):
    wide = Domain.between(0, 4)
    either = AnyOf((Linear((1, -1, -sign), (0, 1, 2), "<=", -1), Linear((-2, 1, -sign), (0, 1, 2), "<=", -2)))
    raw = program_of([wide, wide, Domain.between(-6, 6)], either, Linear((1, 1), (0, 1), "!=", 4))
    raw.objective = Sum((sign,), (2,))
    assert 2 not in presolved(raw, Options()).free_variables()
    assert_sound(raw)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_flag_that_many_rows_raise_is_one_comparison(sign):
    rows = [Linear((1, 1, -sign), (first, first + 1, 5), "<=", (1 - sign) // 2) for first in range(4)]
    raw = program_of([BOOLEAN] * 6, *rows, Linear((-2, -3, -2, -3, -1), tuple(range(5)), "!=", -4))
    raw.objective = Sum((-1, -1, -1, -1, -1, 2 * sign), tuple(range(6)))
    assert [len(one.function.variables) for one in presolved(raw, Options()).definitions()] == [5]
    assert_sound(raw)
