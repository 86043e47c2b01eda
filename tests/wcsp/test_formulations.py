"""Every route's ground state decodes to the optimum that enumeration finds."""

from __future__ import annotations

import math
from itertools import product
from random import Random

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_matrix

from mzn_qubo import qubo, wcsp
from mzn_qubo.errors import QuboError
from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Forbid, Infeasible, Rejection, Solution
from mzn_qubo.wcsp.ccg.encodings import ENCODINGS
from mzn_qubo.wcsp.ccg.kernel import settled_vertices
from mzn_qubo.wcsp.problem import problem_of
from tests.random_programs import assert_normal_form
from tests.wcsp.instances import enumerated_optimum, random_wcnf, random_wcsp

CCG = [Options(formulation="ccg", ccg_encoding=name, ccg_kernel=on) for name in ENCODINGS for on in ("on", "off")]
ENUMERATED_BITS = 14


def ground_state(matrix) -> np.ndarray:
    """By enumeration, or else by a mixed-integer program with a variable for each product."""
    if matrix.bits <= ENUMERATED_BITS:
        states = (np.arange(2**matrix.bits)[:, None] >> np.arange(matrix.bits) & 1).astype(np.int8)
        return states[np.argmin(matrix.energies(states))]
    count = len(matrix.quadratic)
    rows, highs = lil_matrix((2 * count, matrix.bits + count)), np.zeros(2 * count)
    for k, (i, j, coefficient) in enumerate(zip(matrix.rows, matrix.columns, matrix.quadratic, strict=True)):
        if coefficient > 0:
            rows[2 * k, [i, j, matrix.bits + k]], highs[2 * k] = (1, 1, -1), 1
        else:
            rows[2 * k, [i, matrix.bits + k]] = rows[2 * k + 1, [j, matrix.bits + k]] = (-1, 1)
    result = milp(
        np.concatenate([matrix.linear, matrix.quadratic]),
        integrality=np.arange(matrix.bits + count) < matrix.bits,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(rows.tocsr(), -np.inf, highs),
        options={"mip_rel_gap": 0},
    )
    return result.x[: matrix.bits].round().astype(np.int8)


def assert_exact(instance: wcsp.Instance, options: Options) -> None:
    optimum = enumerated_optimum(instance)
    try:
        problem = problem_of(instance, options)
    except Infeasible:
        assert optimum is None
        return
    program = problem.program
    assert_normal_form(program)
    encoded = qubo.encode(program, options)
    assert encoded.bits == len(program.free_variables())
    values = program.restore(encoded.decode(ground_state(encoded.expand())))
    verdict = problem.check(values)
    if optimum is None:
        assert isinstance(verdict, Rejection)
        assert program.broken(values) or verdict.foreseen
    else:
        assert not program.broken(values)
        assert verdict.objective == optimum == program.objective.value(values)


@pytest.mark.parametrize("seed", range(40))
def test_polynomial_is_exact(seed):
    text = random_wcsp(seed, variables=7, values=2, arity=2, functions=12)
    assert_exact(wcsp.parse(text, "wcsp"), Options(formulation="polynomial"))


@pytest.mark.parametrize("seed", range(25))
def test_ilp_is_exact(seed):
    text = random_wcsp(seed, values=2 + seed % 2, arity=3 - seed % 2, functions=3)
    assert_exact(wcsp.parse(text, "wcsp"), Options(formulation="ilp"))


@pytest.mark.parametrize("options", CCG, ids=lambda options: f"{options.ccg_encoding}-{options.ccg_kernel}")
def test_ccg_is_exact(options):
    most = 3 if options.ccg_encoding == "polynomial" else 5  # That one's graph doubles with each value.
    for seed in range(10):
        shape = {"values": most, "arity": 2, "variables": 2} if seed % 2 else {"values": 3, "arity": 3}
        assert_exact(wcsp.parse(random_wcsp(seed, functions=3, **shape), "wcsp"), options)
    for seed in range(3):
        assert_exact(wcsp.parse(random_wcnf(seed), "wcnf"), options)


@pytest.mark.parametrize("options", CCG, ids=lambda options: f"{options.ccg_encoding}-{options.ccg_kernel}")
def test_no_cover_is_worth_less_than_its_assignment_costs(options):
    text = "sparse 3 5 2 30\n2 3 5\n3 0 1 2 7 2\n0 0 0 1\n1 2 3 30\n2 1 2 0 2\n1 1 5\n2 4 30\n"
    problem = problem_of(wcsp.parse(text, "wcsp"), options)
    program, random = problem.program, Random(1)
    neighbours = {bit: [] for bit in program.free_variables()}
    for first, second in (relation.variables for relation in program.relations):
        neighbours[first].append(second)
        neighbours[second].append(first)
    for _ in range(60):
        values = [0] * len(program.domains)
        for bit in random.sample(list(neighbours), len(neighbours)):
            values[bit] = int(not any(values[other] for other in neighbours[bit]))
        values = program.restore(values)
        verdict = problem.check(values)
        assert (
            verdict.objective <= program.objective.value(values) if isinstance(verdict, Solution) else verdict.foreseen
        )


@pytest.mark.parametrize("seed", range(60))
def test_the_ordinary_program_has_the_cost_of_every_assignment(seed):
    text, kind = (random_wcsp(seed, variables=4, arity=4), "wcsp") if seed % 3 else (random_wcnf(seed), "wcnf")
    instance = wcsp.parse(text, kind)
    try:
        problem = problem_of(instance, Options())
    except Infeasible:
        assert enumerated_optimum(instance) is None
        return
    program = problem.program
    for assignment in product(*map(range, instance.sizes)):
        values = program.derive([*assignment, *[0] * len(program.domains)])
        verdict = problem.check(values)
        if isinstance(verdict, Solution):
            assert not program.broken(values)
            assert program.objective.value(values) == verdict.objective
        else:
            assert program.broken(values) or verdict.foreseen


def allowing(rows: list[tuple[int, ...]]) -> wcsp.Instance:
    return wcsp.Instance((3, 3, 3), (wcsp.CostFunction((0, 1, 2), 1, dict.fromkeys(rows, 0)),), 1)


@pytest.mark.parametrize(
    ("holds", "kind"), [(lambda row: len(set(row)) == 3, AllDifferent), (lambda row: row == tuple(sorted(row)), Forbid)]
)
def test_structure_is_recovered_from_a_list_of_rows(holds, kind):
    program = problem_of(allowing(list(filter(holds, product(range(3), repeat=3)))), Options()).program
    assert {type(relation) for relation in program.relations} == {kind}


@pytest.mark.parametrize("options", [Options(formulation="ilp"), *CCG[:2]])
def test_repeated_variables_tautologies_and_empty_clauses(options):
    instance = wcsp.parse("3 1 1 0\n5 1 -1 0\n2 0\n4 -1 2 -1 0\nh -2 -2 0\n", "wcnf")
    assert enumerated_optimum(instance) == 5
    assert_exact(instance, options)


def bits(text: str, kind: str, **options) -> int:
    return len(problem_of(wcsp.parse(text, kind), Options(**options)).program.free_variables())


def test_the_ilp_has_a_bit_for_each_value_and_each_row():
    assert bits("pair 2 3 1 99\n2 3\n2 0 1 1 1\n1 2 0\n", "wcsp", formulation="ilp") == 2 + 3 + 6


@pytest.mark.parametrize(("encoding", "width"), [("clique", 5), ("polynomial", 5), ("binary", 3), ("direct", 6)])
def test_booleans_for_six_values(encoding, width):
    assert len(ENCODINGS[encoding](6).worth) == width


def test_a_long_clause_takes_linear_room():
    clause = "7 " + " ".join(map(str, range(1, 201))) + " 0\n"
    assert bits(clause, "wcnf", formulation="ccg", ccg_kernel="off") <= 3 * 200


def test_the_kernel_solves_a_bipartite_graph_outright():
    # Equalities reward agreement, so every term is negative.
    text = "".join(f"{5 + v} {v} -{v + 1} 0\n{5 + v} -{v} {v + 1} 0\n" for v in range(1, 30)) + "3 1 0\n2 -30 0\n"
    assert bits(text, "wcnf", formulation="ccg") == 0
    assert bits(text, "wcnf", formulation="ccg", ccg_kernel="off") > 30


@pytest.mark.parametrize("scale", [1, 2**31, 2**55])
def test_the_kernel_keeps_a_least_cover(scale):
    settled_some = False
    for seed in range(25):
        random = Random(seed)
        weights = [random.randint(0, 4) * scale + random.randint(0, 3) for _ in range(8)]
        edges = [tuple(random.sample(range(8), 2)) for _ in range(random.randint(0, 14))]
        settled = settled_vertices(weights, edges)
        covers = [c for c in product((False, True), repeat=8) if all(c[a] or c[b] for a, b in edges)]
        kept = [cover for cover in covers if all(cover[vertex] == inside for vertex, inside in settled.items())]
        least, least_kept = (
            min(sum(map(math.prod, zip(weights, c, strict=True))) for c in cs) for cs in (covers, kept)
        )
        assert least == least_kept
        assert all(settled.get(a) or settled.get(b) or not {a, b} & settled.keys() for a, b in edges)
        settled_some |= any(vertex in settled for edge in edges for vertex in edge)
    assert settled_some


@pytest.mark.parametrize(
    ("text", "kind", "options", "message"),
    [
        ("1 1 2 0\n\n2 1 2 3 0\n", "wcnf", {"formulation": "polynomial"}, r"clause 2 on x1, x2, x3 \(line 3\) is on 3"),
        ("a 1 3 1 9\n3\n1 0 0 1\n2 5\n", "wcsp", {"formulation": "polynomial"}, r"cost function 1 .* x0 has 3 values"),
        ("1 " + " ".join(map(str, range(1, 41))) + " 0", "wcnf", {"formulation": "ilp"}, r"bits.* at clause 1"),
        ("a 1 99 1 9\n99\n1 0 0 1\n2 5", "wcsp", {"formulation": "ccg", "ccg_encoding": "polynomial"}, "function 1"),
        (f"{2**62} 1 0\n{2**62} 2 0\n", "wcnf", {}, "Scale them down"),
    ],
)
def test_refusals_name_what_is_in_the_way(text, kind, options, message):
    with pytest.raises(QuboError, match=message):
        problem_of(wcsp.parse(text, kind), Options(**options))
