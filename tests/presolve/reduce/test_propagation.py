"""Domains reach a fixpoint, and what is an alias, a duplicate or entailed goes."""

from __future__ import annotations

import pytest

from mzn_qubo.program import (
    BOOLEAN,
    AllDifferent,
    Compare,
    Domain,
    Infeasible,
    Linear,
    Maximum,
    Program,
    Sum,
    Tuples,
)
from tests.presolve.judging import kinds, presolved, program_of
from tests.random_programs import restored_solutions

DIGIT = Domain.between(0, 9)


def test_bounds_cross_a_long_chain():
    program = program_of([Domain.between(0, 499)] * 500, *(Linear((1, -1), (v, v + 1), "<=", -1) for v in range(499)))
    assert [list(domain) for domain in presolved(program).domains] == [[v] for v in range(500)]


def test_a_table_and_an_all_different_prune_each_other():
    rows = ((1, 2, 1), (2, 1, 2), (1, 2, 3), (2, 1, 4), (1, 2, 7))
    result = presolved(program_of([Domain.between(1, 4)] * 3, Tuples((0, 1, 2), rows), AllDifferent((0, 1, 2))))
    assert list(result.domains[2]) == [3, 4]


def test_too_many_pigeons_are_refuted_even_as_pairs():
    pairs = [Linear((1, -1), (x, y), "!=", 0) for x in range(10) for y in range(x)]
    for relations in (pairs, [AllDifferent(tuple(range(10)))]):
        with pytest.raises(Infeasible):
            presolved(program_of([Domain.between(1, 9)] * 10, *relations))


def test_aliases_and_affine_views_leave_one_variable():
    equalities = Linear((1, -1), (0, 1), "==", 0), Linear((3, -1), (1, 2), "==", 2), Linear((1, 1), (2, 3), "==", 5)
    result = presolved(program_of([DIGIT, DIGIT, Domain.between(-50, 50), Domain.between(-50, 50)], *equalities))
    assert (len(result.free_variables()), kinds(result)) == (1, [])
    assert restored_solutions(result) == [(x, x, 3 * x - 2, 7 - 3 * x) for x in DIGIT]


def test_duplicate_weaker_and_entailed_rows_go():
    rows = [Linear((scale,) * 3, (0, 1, 2), "<=", constant) for scale, constant in ((1, 12), (2, 25), (1, 20))]
    result = presolved(program_of([DIGIT] * 3, *rows, Linear((1, 1, -1), (0, 1, 2), "<=", 18)))
    assert list(result.relations) == [rows[0]]


def test_equal_functions_share_a_target():
    program = program_of([DIGIT] * 5, Linear((1, -1), (3, 4), "!=", 0))
    program.define(3, Maximum((0, 1, 2)))
    program.define(4, Maximum((2, 1, 0)))
    with pytest.raises(Infeasible):
        presolved(program)


def test_probing_finds_what_holds_either_way():
    program = program_of([BOOLEAN, Domain.between(0, 900), BOOLEAN, BOOLEAN])
    program.define(2, Compare((-1,), (1,), "<=", -500))
    program.define(3, Compare((-1,), (1,), "<=", -700))
    program.require(Linear((1, -1), (0, 2), "<=", 0))
    program.require(Linear((-1, -1), (0, 3), "<=", -1))
    assert presolved(program).domains[1] == Domain.between(500, 900)


def test_a_cycle_of_definitions_is_not_trusted():
    program = Program()
    x, y = program.variable(DIGIT), program.variable(DIGIT)
    program.define(x, Sum((2,), (y,), -3))
    program.define(y, Sum((1,), (x,)))
    assert restored_solutions(presolved(program)) == [(3, 3)]
