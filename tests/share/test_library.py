"""Our library gives each global the solutions that Gecode finds with the standard decomposition."""

from __future__ import annotations

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from mzn_qubo import flatzinc
from mzn_qubo.inputs import loading
from mzn_qubo.lowering import lower
from mzn_qubo.lowering.core.registry import PREDICATES
from mzn_qubo.options import Options
from tests.lowering.enumeration import checked, rows
from tests.share import globals_cases

LIBRARY = Path(__file__).parents[2] / "share" / "minizinc" / "qubo"

COSTS = """
include "qubo.mzn";
array [1..3] of var 0..2: x :: qubo_encoding("binary");
var 0..20: cost;
constraint cost = cost_table(x, [| 0, 1, 2 | 1, 1, 0 | 0, 1, 2 |], [5, 1, 9], 3)
  + cost_table(x[1..2], [| 0, 1 | 1, 1 | 2, 0 |], [4, 0, 2]);
constraint forall (i in 1..2) (x[i] != x[3] \\/ x[i] = 0) :: qubo_weight(2.5);
solve satisfy;
"""


@pytest.fixture
def flatten(tmp_path):
    def run(text):
        (tmp_path / "model.mzn").write_text(text)
        return loading.flatten(tmp_path / "model.mzn")

    return run


def printed(text):
    """Solutions as FlatZinc prints them, whatever the order of the items and the spelling of a set."""

    def members(match):
        return "{" + ",".join(map(str, range(int(match[1]), int(match[2]) + 1))) + "}"

    solutions = re.sub(r"(-?\d+)\.\.(-?\d+)", members, text.replace(" ", "")).split("----------\n")[:-1]
    return {frozenset(solution.split()) for solution in solutions}


def by_gecode(path):
    """Gecode's solutions before MiniZinc formats them, so that they compare with ours."""
    flat = path.with_suffix(".fzn")
    command = ["minizinc", "--solver", "gecode", "-G", "std", "-c", "-O-", path, "--fzn", flat]
    subprocess.run(command, check=True, capture_output=True)
    text = subprocess.run(["fzn-gecode", "-a", flat], check=True, capture_output=True, text=True).stdout
    assert text.endswith("==========\n")
    return printed(text)


def by_us(text):
    return printed("".join(solution.text.rstrip("\n") + "\n----------\n" for solution in checked(text)))


@pytest.mark.parametrize("name", globals_cases.CASES)
def test_same_solutions_as_gecode(name, flatten, tmp_path):
    assert by_us(flatten(globals_cases.model(name))) == by_gecode(tmp_path / "model.mzn")


@pytest.mark.parametrize(
    ("constraint", "holds"),
    [
        ("table([i > 0, j > 1], [| true, false | false, false |]) xor i = j", lambda i, j: (j <= 1) != (i == j)),
        ("[| 0.5, 1.5 | 2.25, -1.0 |][i, j] >= 1.0", lambda i, j: (i, j) in [(1, 2), (2, 1)]),
        ("arg_max([i * 0.5, j * 0.25]) = arg_min([j * 0.5, 0.5])", lambda i, j: (2 * i >= j) == (j <= 1)),
        ("pow(i, j) < 2", lambda i, j: i**j < 2),
        ("xorall([i > 0, j > 0, i = j]) <-> i < 2", lambda i, j: (i > 0) ^ (j > 0) ^ (i == j) == (i < 2)),
        ("not sliding_sum(1, 2, 2, [i, j, 0])", lambda i, j: not (1 <= i + j <= 2 and j >= 1)),
    ],
)
def test_what_gecode_cannot_judge(constraint, holds, flatten):
    files = "".join(f'include "{name}.mzn";' for name in ("table", "arg_max", "arg_min", "sliding_sum"))
    found = rows(flatten(f"{files} var -1..2: i; var 0..2: j; constraint {constraint};"))
    assert found == [(i, j) for i in range(-1, 3) for j in range(3) if holds(i, j)]


@pytest.mark.parametrize(
    ("knots", "points"),
    [
        ("[0.0, 3.0, 4.0], [0.0, 1.0, -1.0]", [(0, 0), (1, 1 / 3), (2, 2 / 3), (3, 1), (4, -1)]),
        ("[0.0, 2.0, 1.0], [0.0, 1.0, 3.0]", [(0, 0), (1, 0.5), (1, 3), (2, 1)]),
        ("[0.0, 1.0, 1.0], [0.0, 1.0, 2.0]", [(0, 0), (1, 1), (1, 1.5), (1, 2)]),
        ("[0.0, 3.0], [3.0, 3.0], [0.0, 7.0], [1.0, 9.0]", [(0, 0), (1, 1 / 3), (2, 2 / 3), (3, 1), (3, 7)]),
    ],
)
def test_a_piecewise_linear_function_misses_no_point(knots, points, flatten):
    text = f"""include "piecewise_linear.mzn"; include "piecewise_linear_non_continuous.mzn";
        var -1..5: x; var float: y; constraint piecewise_linear(int2float(x), y, {knots});"""
    found = {(x, round(y, 9)) for x, y in rows(flatten(text), float_precision=0.5)}
    assert found == {(x, round(y, 9)) for x, y in points}


def test_a_model_written_for_gecode_needs_no_edit(flatten):
    text = """include "gecode.mzn"; array [1..4] of var 1..4: next; array [1..4] of var 0..20: arcs; var 0..99: total;
        constraint circuit_cost_array([i * i mod 17 | i in 1..16], next, arcs, total);
        constraint among_seq(next, {1, 2}, 2, 1, 2) /\\ among_seq([n = 4 | n in next], false, 2, 1, 2);
        solve :: int_search(next, afc_size_max, indomain_min) :: relax_and_reconstruct(next, 50, [2, 4, 1, 3])
          :: int_default_search(random, indomain_min) satisfy;"""
    found = {(tuple(s.values["next"]), tuple(s.values["arcs"]), s.values["total"]) for s in checked(flatten(text))}
    assert found == {
        ((2, 4, 1, 3), (4, 13, 13, 4), 34),
        ((3, 1, 4, 2), (9, 8, 8, 9), 34),
        ((4, 1, 2, 3), (16, 8, 15, 4), 43),
    }


def test_a_model_with_our_annotations_and_costs_runs_under_gecode(flatten, tmp_path):
    text = flatten(COSTS)
    shutil.copy(LIBRARY / "qubo.mzn", tmp_path)
    assert text.count("constraint qubo_cost_table") == 2
    assert by_us(text) == by_gecode(tmp_path / "model.mzn")


def test_annotations_reach_the_program(flatten):
    program = lower(flatzinc.parse(flatten(COSTS)), Options()).program
    assert {program.names[x]: encoding for x, encoding in program.encodings.items()} == {
        f"x[{i}]": "binary" for i in (1, 2, 3)
    }
    assert [origin.weight for origin in program.relations.values() if origin.weight] == [2.5, 2.5]


def test_symmetry_breaking_and_redundant_constraints_are_kept_unless_switched_off(flatten):
    text = """var 1..4: x;
        constraint symmetry_breaking_constraint(x > 1);
        constraint redundant_constraint(x < 4);"""
    assert rows(flatten(text)) == [(2,), (3,)]
    assert rows(flatten(text + "mzn_ignore_symmetry_breaking_constraints = true;")) == [(1,), (2,), (3,)]
    assert rows(flatten(text + "mzn_ignore_redundant_constraints = true;")) == [(2,), (3,), (4,)]


def test_every_predicate_that_the_library_declares_is_lowered():
    declared = re.findall(r"^predicate (\w+)", (LIBRARY / "qubo_predicates.mzn").read_text(), re.MULTILINE)
    assert len(declared) > 20
    assert set(declared) <= {name for name, _ in PREDICATES}
