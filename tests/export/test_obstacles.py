import json
from pathlib import Path

import pytest

EASY = """array [1..12] of var 1..3: colour; array [1..8] of var bool: on;
constraint :: "apart" forall (i in 1..11) (colour[i] != colour[i + 1]);
"""
GAIN = "solve maximize sum (i in 1..8) ((i + 10) * on[i]);"

HARD = {
    "range": 'constraint :: "culprit" sum (i in 1..8) ((1000 * i * i + i) * on[i]) <= 90001;' + GAIN,
    "barriers": 'constraint :: "culprit" sum (i in 1..8) ((7 * i + 2) * on[i]) <= 101;' + GAIN,
    "weights": """array [1..40] of var 0..1: x;
        constraint :: "culprit" forall (i in 1..36) (x[i] + x[i + 1] = x[i + 2] + x[i + 4]);
        solve maximize sum (i in 1..40 where i mod 4 > 0) (x[i]);""",
    "plateau": """array [1..4] of var 0..9: x; var 0..9: worst; constraint sum(x) = 22;
        constraint :: "culprit" worst = max(x); solve minimize worst;""",
    "ancillas": """array [1..30] of var 0..1: x;
        constraint :: "culprit" forall (i in 1..30) (sum (k in 0..8) (x[(i + k * k) mod 30 + 1]) in 2..7);""",
    "density": 'array [1..200] of var 0..1: x; constraint :: "culprit" sum(x) = 90;',
}


def found(desk, text, *options, name="m.mzn"):
    Path(name).write_text(text)
    report = json.loads(desk.run("inspect", name, "--json", *options).out)
    return {obstacle["kind"]: obstacle for obstacle in report["obstacles"]}


@pytest.mark.parametrize("kind", HARD)
def test_each_obstacle_is_laid_to_its_constraint(desk, kind):
    text = EASY + HARD[kind]
    line = 1 + text[: text.index('"culprit"')].count("\n")
    assert found(desk, text)[kind]["cause"].startswith(f'"culprit" (m.mzn:{line})')


def test_an_easy_qubo_has_none(desk, examples):
    assert found(desk, EASY + 'constraint :: "one" sum(on) <= 1;' + GAIN) == {}
    assert desk.run("inspect", examples / "queens.mzn").out.endswith("obstacles to sampling was found.\n")


def test_binary_registers_are_named_and_the_way_out_works(desk, examples):
    shop = (examples / "job_shop.mzn").read_text()
    assert "binary register of `start[" in found(desk, shop, "--encoding", "binary")["barriers"]["what"]
    assert found(desk, shop).keys() == {"weights", "plateau"}
    assert "Way out: Use --penalty tuned" in desk.run("inspect", "m.mzn").out
    assert found(desk, shop, "--bound", 20) == {}


def test_flatzinc_has_no_names_so_the_constraint_is_described(desk):
    text = "".join(f"var 0..999: {name} :: output_var;\n" for name in "xyz")
    text += "constraint int_lin_eq([3,5,7],[x,y,z],4001);\nsolve satisfy;"
    assert found(desk, text, name="m.fzn")["barriers"]["cause"] == "int_lin_eq on x, y, z (FlatZinc line 4)"
