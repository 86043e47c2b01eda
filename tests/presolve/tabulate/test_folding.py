"""Expressions of one or two small variables become tables."""

import pytest

from tests.presolve.judging import kinds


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
