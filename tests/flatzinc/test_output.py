"""What is printed: solutions, and constraints in words."""

from __future__ import annotations

import numpy as np
import pytest

from mzn_qubo import flatzinc

MODEL = flatzinc.parse("""
var bool: b :: output_var;
var float: f :: output_var;
var set of -1..3: s :: output_var;
var int: x;
int: n :: output_var = 4;
array [1..4] of var int: grid :: output_array([0..1, 3..4]) = [x, 2, -3, x];
array [1..0] of var int: none :: output_array([1..0, 1..2]) = [];
array [1..2] of var set of int: sets :: output_array([1..2]) = [s, 1..2];
solve satisfy;
""")


@pytest.mark.parametrize("truth", [True, 1, np.True_])
def test_render(truth):
    assert flatzinc.render(MODEL, [truth, 1e-7, frozenset({3, -1}), np.int64(9)]) == (
        "b = true;\nf = 1e-07;\ns = {-1,3};\nn = 4;\ngrid = array2d(0..1, 3..4, [9, 2, -3, 9]);\n"
        "none = array2d(1..0, 1..2, []);\nsets = array1d(1..2, [{-1,3}, 1..2]);\n"
    )


def test_output_values():
    assert flatzinc.output_values(MODEL, [False, 2, frozenset(), 9]) == {
        "b": False,
        "f": 2.0,
        "s": set(),
        "n": 4,
        "grid": [[9, 2], [-3, 9]],
        "none": [],
        "sets": [set(), {1, 2}],
    }


@pytest.mark.parametrize(
    ("annotations", "words"),
    [
        ("", "bool_eq on row[0], hidden[#1] (FlatZinc line 7)"),
        (
            ':: mzn_constraint_name("a\\n----------")',
            '"a\\n----------": bool_eq on row[0], hidden[#1] (FlatZinc line 7)',
        ),
        (
            ':: mzn_path("|0|0|0|0|ca|p;/usr/share/minizinc/std/a.mzn|3|1|3|2|l;/my models/m.mzn|12|1|12|9|bin|x;")',
            "m.mzn:12: on row[0], hidden[#1]",
        ),
    ],
)
def test_describe_looks_through_introduced_variables(annotations, words):
    model = flatzinc.parse(f"""var 1..3: X_INTRODUCED_0_; var 1..3: X_INTRODUCED_1_;
        var bool: t :: var_is_introduced;
        array [1..1] of var int: row :: output_array([0..0]) = [X_INTRODUCED_0_];
        array [1..1] of var int: hidden = [X_INTRODUCED_1_];
        constraint int_le_reif(X_INTRODUCED_0_, X_INTRODUCED_1_, t) :: defines_var(t);

        constraint bool_eq(t, true) {annotations};
        solve satisfy;""")
    assert flatzinc.describe(model, model.constraints[1]) == words
