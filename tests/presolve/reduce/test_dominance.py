"""A variable that only inequalities hold back is defined by them."""

from mzn_qubo.options import Options
from tests.presolve.judging import free, kinds


def test_a_variable_that_is_only_bounded_below_is_a_maximum(compiled):
    program = compiled(
        """array [1..4] of var 0..400: x; var 0..999: top;
        constraint sum(x) = 600 /\\ forall (i in 1..4) (top >= x[i] + i); solve minimize top;""",
        Options(),
    )
    assert "Maximum" in kinds(program)
    assert "top" not in free(program)
