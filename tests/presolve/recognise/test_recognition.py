"""What a model spells out by hand comes back as the relation that it stands for."""

from itertools import combinations

import pytest

from mzn_qubo.program import Domain, Linear, Program
from tests.presolve.judging import free, kinds, presolved


def disequalities(edges, colours):
    program = Program()
    for _ in range(max(map(max, edges)) + 1):
        program.variable(Domain.between(1, colours))
    for edge in edges:
        program.require(Linear((1, -1), edge, "!=", 0))
    return program


def test_a_clique_of_disequalities_is_all_different():
    assert kinds(presolved(disequalities(list(combinations(range(6), 2)), 6))) == ["AllDifferent"]


def test_the_triangles_of_a_wheel_stay_pairs():
    edges = [(0, spoke) for spoke in range(1, 9)] + [(spoke, spoke % 8 + 1) for spoke in range(1, 9)]
    assert kinds(presolved(disequalities(edges, 5))) == ["Forbid"] * 16


def test_booleans_that_add_up_to_one_are_an_integer(compiled):
    program = compiled("array [1..5] of var 0..1: b; constraint sum(b) = 1;")
    assert [program.domains[variable].size for variable in program.free_variables()] == [5]
    assert not program.relations


def test_an_assignment_matrix_is_a_permutation(compiled):
    program = compiled("""array [1..5, 1..5] of var 0..1: b;
        constraint forall (i in 1..5) (sum(b[i, ..]) = 1 /\\ sum(b[.., i]) = 1);""")
    assert kinds(program) == ["AllDifferent"]
    assert len(program.free_variables()) == 5


@pytest.mark.parametrize(
    "constraint",
    [
        "s + 30 <= t \\/ t + 40 <= s",
        "s + 30 <= t xor t + 40 <= s",
        "s + 30 > t -> t + 40 <= s",
        "let { var 0..1: b } in s + 30 <= t + 999 * b /\\ t + 40 <= s + 999 * (1 - b)",
    ],
)
def test_either_or_precedences_are_one_relation(constraint, compiled):
    program = compiled(f"var 0..500: s; var 0..500: t; constraint {constraint};")
    assert kinds(program) == ["AnyOf"]
    assert free(program) == {"s": 1, "t": 1}
