"""Presolve keeps every solution, or a best one, of random programs: as a whole, and one pass at a time."""

from __future__ import annotations

import random

import pytest

from mzn_qubo.presolve import pipeline
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.define import case_splits, digits
from mzn_qubo.presolve.define.inverses import join_inverses
from mzn_qubo.presolve.normal_form import normal_form
from mzn_qubo.presolve.recognise import disjunctions
from mzn_qubo.presolve.reduce import propagation, relaxation
from mzn_qubo.presolve.reduce.propagation import propagate
from mzn_qubo.presolve.tabulate import chains, folding
from mzn_qubo.program import Infeasible, store
from mzn_qubo.program.kinds import all_different, cumulative, rows
from tests.presolve.judging import assert_agrees, assert_sound
from tests.presolve.shaped_programs import SHAPES, shaped_program
from tests.random_programs import raw_program, seeds, solutions

NEEDS = {"join_columns": [pipeline.gather_one_hots], "clear_diagonals": [pipeline.join_cliques]}
"""Passes that work on what others have recovered."""

TOURS = {pipeline.join_walks, pipeline.join_subtour_rules}
"""These need larger programs, and are judged by enumeration in `tours/`."""
STEPS = [join_inverses, *(step for step in dict.fromkeys(pipeline.PASSES) if step not in TOURS)]

THRESHOLDS = [
    (case_splits, "CELLS", 1),
    (chains, "SMALL", 2),
    (disjunctions, "SMALL", 2),
    (chains, "DEPTH", 2),
    (chains, "CELLS", 0),
    (digits, "COMBINATIONS", 1),
    (folding, "TINY", 0),
    (folding, "SPARSE", 0),
    (all_different, "QUADRATIC", 0),
    (cumulative, "QUADRATIC", 0),
    (pipeline, "LARGE", 0),
    (propagation, "EFFORT", -(10**6)),
    (relaxation, "SCAN", 2),
    (relaxation, "HARMLESS", 0),
    (rows, "DENSE_CELLS", 0),
    (store, "NARROW", 0),
    (store, "PATIENCE", 0),
]


def test_random_programs():
    for seed in seeds(250):
        print("seed", seed)
        assert_sound(raw_program(seed))


@pytest.mark.parametrize("shape", SHAPES)
def test_programs_that_spell_out_structure(shape):
    for seed in seeds(12):
        print("seed", seed)
        assert_sound(shaped_program(shape, seed))


@pytest.mark.parametrize("seed", seeds(24))
def test_with_the_thresholds_of_a_large_model(seed, monkeypatch):
    """Lowering the thresholds takes tiny programs down the paths for wide domains and spent budgets."""
    rng = random.Random(seed)
    for module, name, value in rng.sample(THRESHOLDS, 6):
        monkeypatch.setattr(module, name, value)
    for draw in range(4):
        assert_sound(raw_program(1000 + 4 * seed + draw))
        assert_sound(shaped_program(rng.choice(SHAPES), 1000 + seed))


@pytest.fixture(scope="module")
def cases():
    programs = [shaped_program(shape, seed) for shape in SHAPES for seed in seeds(10)]
    return [(program, solutions(program)) for program in programs + [raw_program(seed) for seed in seeds(40)]]


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.__name__)
def test_each_pass_alone(step, cases, monkeypatch):
    """Only the programs that a pass changes are judged, and it must change some."""
    monkeypatch.setattr(digits, "COMBINATIONS", 1)
    changed = 0
    for program, expected in cases:
        for keep_all in (True, False):
            space = Workspace(program, keep_all)
            try:
                if step is not join_inverses:
                    propagate(space)
                for earlier in NEEDS.get(step.__name__, ()):
                    earlier(space)
                    propagate(space)
                before = space.changes
                step(space)
                if space.changes == before:
                    continue
                result = normal_form(space)
            except Infeasible:
                result = None
            changed += result is not None
            assert_agrees(program, result, expected, keep_all)
    assert changed
