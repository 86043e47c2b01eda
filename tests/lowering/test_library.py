"""Our library gives each global the solutions that Gecode finds with the standard decomposition."""

from __future__ import annotations

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from mzn_qubo import flatzinc, loading
from mzn_qubo.lowering import lower
from mzn_qubo.lowering.registry import PREDICATES
from mzn_qubo.options import Options
from tests.lowering import globals_cases
from tests.lowering.enumeration import checked, rows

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
    ],
)
def test_what_gecode_cannot_judge(constraint, holds, flatten):
    text = 'include "table.mzn"; include "arg_max.mzn"; include "arg_min.mzn"; var -1..2: i; var 0..2: j;'
    found = rows(flatten(f"{text} constraint {constraint};"))
    assert found == [(i, j) for i in range(-1, 3) for j in range(3) if holds(i, j)]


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
