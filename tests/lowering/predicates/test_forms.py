"""The forms that only larger or unbounded arguments bring out, and the shape of what is produced."""

from __future__ import annotations

import itertools
import random

import pytest

from mzn_qubo import flatzinc
from mzn_qubo.lowering import lower
from mzn_qubo.lowering.predicates import elements, permutations, powers, scheduling, sets, tables
from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Cumulative, Definition, Forbid, Lookup, Nogoods, Tuples
from tests.lowering.enumeration import rows, schedule
from tests.lowering.predicates import test_registry


def model(domain, count, constraint):
    names = [f"x{i}" for i in range(count)]
    declarations = "".join(f"var {domain}: {name} :: output_var;\n" for name in names)
    return f"{declarations}constraint {constraint.replace('XS', '[' + ','.join(names) + ']')};\nsolve satisfy;"


def program_of(text):
    return lower(flatzinc.parse(text), Options()).program


def kinds(text):
    return [type(r.function if isinstance(r, Definition) else r) for r in program_of(text).relations]


@pytest.mark.parametrize(
    ("module", "threshold", "name", "arity"),
    [
        (powers, "TABULATED_CELLS", "int_pow", 3),
        (sets, "TABULATED_VALUES", "set_in_reif", 3),
        (scheduling, "HORIZON", "qubo_cumulative", 4),
        (permutations, "EXCEPTED_VALUES", "qubo_all_different", 2),
        (elements, "NESTED_BRANCHES", "qubo_if_then_else", 3),
        (tables, "DENSE_CELLS", "qubo_table", 2),
        (tables, "DENSE_CELLS", "qubo_table_reif", 3),
        (tables, "DENSE_CELLS", "qubo_cost_table", 5),
    ],
)
def test_the_form_for_large_arguments_agrees_with_the_checker(module, threshold, name, arity, monkeypatch):
    monkeypatch.setattr(module, threshold, 0)
    monkeypatch.setattr(test_registry, "CASES", max(test_registry.CASES, 60))
    test_registry.test_agrees_with_the_checker(name, arity)


@pytest.mark.parametrize(("size", "count"), [(4, 21), (5, 85), (6, 410)])
def test_subcircuits_are_counted_right(size, count):
    assert len(rows(model(f"0..{size - 1}", size, "qubo_subcircuit(XS, 0)"))) == count


def test_inverse_leaves_the_searched_side_free():
    text = """var 1..2: a; var 1..2: b; var 1..2: c; var 1..2: d;
        constraint qubo_inverse([a, b], 1, [c, d], 1);
        solve :: int_search([c, d], input_order, indomain_min, complete) satisfy;"""
    assert AllDifferent((2, 3)) in program_of(text).relations


def test_counts_of_at_most_one_are_an_all_different():
    text = model("0..3", 3, "qubo_global_cardinality_low_up(XS, [1, 2, 3], [0, 0, 0], [1, 1, 1])")
    assert list(program_of(text).relations) == [AllDifferent((0, 1, 2), frozenset({0}))]
    assert kinds(model("1..3", 3, "qubo_global_cardinality(XS, [1, 2, 3], [1, 1, 1])")) == [AllDifferent]


def test_columns_that_others_determine_are_defined():
    sums = [cell for a, b in itertools.product(range(4), repeat=2) if a != b for cell in (a, b, (a + b) % 4)]
    assert kinds(model("0..3", 3, f"qubo_table(XS, {sums})")) == [Lookup, Forbid]


def test_a_table_with_no_such_column_keeps_its_rows():
    flat = [cell for row in itertools.product(range(3), repeat=3) if sum(row) != 3 for cell in row]
    assert kinds(model("0..2", 3, f"qubo_table(XS, {flat})")) == [Tuples]
    assert kinds(model("0..2", 3, f"qubo_table_reif(XS, {flat}, false)")) == [Nogoods]


@pytest.mark.parametrize("seed", range(20))
def test_splitting_a_table_keeps_its_rows(seed):
    rng = random.Random(seed)
    keys = rng.sample(list(itertools.product(range(3), repeat=3)), rng.randint(2, 20))
    table = [(a, (a * b + seed) % 3, b, c, min(a, 1)) for a, b, c in keys]
    assert rows(model("0..2", 5, f"qubo_table(XS, {[cell for row in table for cell in row]})")) == sorted(table)


def test_elements_of_one_array_share_a_table():
    text = """array [1..9] of int: d = [0, 1, 2, 1, 0, 3, 2, 3, 0];
        var 1..3: i; var 1..3: j; var 0..3: a; var 0..3: b;
        constraint qubo_element2d(i, j, 1..3, 1..3, d, a);
        constraint qubo_element2d(j, i, 1..3, 1..3, d, b);
        solve satisfy;"""
    first, second = program_of(text).definitions()
    assert first.function.table is second.function.table


@pytest.mark.parametrize(("word", "faults"), [("121121", 0), ("122121", 1), ("221221", 2), ("222221", 4)])
def test_a_regular_constraint_counts_the_faults_in_a_word(word, faults):
    program = program_of(model("1..2", 6, "qubo_regular(XS, 2, 1..2, [1, 2, 1, 0], 1, 1..2)"))  # No 2 follows a 2.
    values = [*map(int, word), *(domain.low for domain in program.domains[6:])]
    for step in schedule(program):
        if isinstance(step, Definition):
            values[step.target] = step.function.value(values)
    assert len(program.broken(values)) == faults


def test_a_long_horizon_is_not_followed_instant_by_instant():
    assert kinds(model("0..1000", 2, "qubo_cumulative(XS, [5, 5], [2, 2], 3)")) == [Cumulative]
    assert Cumulative not in kinds(model("0..1000000000", 2, "qubo_cumulative(XS, [5, 5], [2, 2], 3)"))


def test_division_rounds_towards_zero_and_excludes_zero():
    text = """var {-7, 7}: n :: output_var; var {-2, 0, 2}: d :: output_var;
        var int: q :: output_var; var int: r :: output_var;
        constraint int_div(n, d, q); constraint int_mod(n, d, r); solve satisfy;"""
    assert rows(text) == [(-7, -2, 3, -1), (-7, 2, -3, -1), (7, -2, -3, 1), (7, 2, 3, 1)]


@pytest.mark.parametrize("cells", [0, 100])
def test_negative_and_huge_exponents(cells, monkeypatch):
    monkeypatch.setattr(powers, "TABULATED_CELLS", cells)
    text = """var {-1, 0, 3}: b :: output_var; var {-3, 0, 2, 1000000001}: e :: output_var; var -9..9: y :: output_var;
        constraint int_pow(b, e, y); solve satisfy;"""
    assert rows(text) == [
        *[(-1, -3, -1), (-1, 0, 1), (-1, 2, 1), (-1, 1000000001, -1)],
        *[(0, 0, 1), (0, 2, 0), (0, 1000000001, 0)],
        *[(3, -3, 0), (3, 0, 1), (3, 2, 9)],
    ]


def test_powers_past_64_bits_forbid_a_proof():
    text = "var 2..9: b; var 1..99: e; var int: y; constraint int_pow(b, e, y); solve satisfy;"
    assert program_of(text).approximations
    assert not program_of(text.replace("1..99", "1..9")).approximations


def test_a_task_of_no_length_uses_no_resource():
    assert rows(model("0..1", 2, "qubo_cumulative([0, x0], [2, x1], [1, 9], 3)")) == [(0, 0), (1, 0)]


def test_sets_are_ordered_as_sorted_lists():
    subsets = [c for n in range(4) for c in itertools.combinations((1, 2, 3), n)]
    found = rows(model("set of 1..3", 2, "set_lt(x0, x1)"))
    assert {(tuple(sorted(a)), tuple(sorted(b))) for a, b in found} == {
        (a, b) for a in subsets for b in subsets if a < b
    }


def test_a_huge_constant_set_is_never_listed():
    assert rows(model("{-5, 7}", 1, "set_in_reif(x0, 0..4000000000000, true)")) == [(7,)]
    assert len(rows(model("set of -1..1", 1, "set_subset(x0, 0..4000000000000)"))) == 4
