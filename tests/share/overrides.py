"""For each predicate that our library overrides, a call on the integers a, b, c and sometimes d.

The domains reach past what the predicate allows: symbols outside the alphabet, successors that are no node, indices
outside the array, negative lengths. A reified predicate must be false there, and must not forbid those values.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple


class Case(NamedTuple):
    call: str
    domains: tuple[range, ...] = (range(4), range(4), range(4))
    # The meaning, where Gecode cannot judge the standard decomposition: it has floats.
    holds: Callable[..., bool] | None = None


def spans(*bounds):
    return tuple(range(low, high + 1) for low, high in bounds)


SIGNED = spans((-1, 2), (-1, 2), (-1, 2))
FLAGS = spans((0, 1), (0, 1), (0, 1), (0, 1))
CHOICE = spans((0, 1), (0, 1), (-1, 3))
MOVES = "[| 2, 1 | 0, 3 | 3, 1 |]"
BRANCHES = "[a = 1, b = 1, true]"

CASES = {
    "all_different_int": Case("all_different([a, b, c])", SIGNED),
    "alldifferent_except": Case("alldifferent_except([a, b, c], {-1, 2, 7})", SIGNED),
    "arg_max_bool": Case("maximum_arg([a = 1, b = 1], c)", CHOICE),
    "arg_max_float": Case("maximum_arg([a * 0.5, b * 0.25], c)", holds=lambda a, b, c: c == 1 + (b > 2 * a)),
    "arg_max_int": Case("maximum_arg(array1d(0..1, [a, b]), c)", SIGNED),
    "arg_min_bool": Case("minimum_arg([a = 1, b = 1], c)", CHOICE),
    "arg_min_float": Case("minimum_arg([a * 0.5, b * 0.25], c)", holds=lambda a, b, c: c == 1 + (b < 2 * a)),
    "arg_min_int": Case("minimum_arg(array1d(0..1, [a, b]), c)", SIGNED),
    "bin_packing": Case("bin_packing(3, [a, b, c], [2, 2, 1])", SIGNED),
    "bin_packing_capa": Case("bin_packing_capa([3, 2], [a, b, c], [2, 2, 1])", spans((1, 2), (1, 2), (1, 2))),
    "bin_packing_load": Case("bin_packing_load(array1d(0..1, [a, 1]), [b, c], [2, 1])", SIGNED),
    "circuit": Case("circuit([a, b, c, d])", spans((1, 3), (0, 4), (1, 4), (3, 5))),
    "circuit from 0": Case("circuit(array1d(0..2, [a, b, c]))", SIGNED),
    "cost_regular": Case(f"cost_regular([a, b], 3, 2, {MOVES}, 1, {{1, 3}}, [| 1, 0 | 5, 2 | 0, 0 |], c)"),
    "count_eq": Case("count_eq([a, b, 1], b, c)", SIGNED),
    "count_geq": Case("count_geq([a, b], 1, c)", SIGNED),
    "count_gt": Case("count_gt([a, 2], b, c)", SIGNED),
    "count_leq": Case("count_leq([a, b], 1, c)", spans((0, 1), (0, 1), (-1, 3))),
    "count_lt": Case("count_lt([a, 2], b, c)", SIGNED),
    "cumulative": Case("cumulative([a, 0, 1], [b, 2, 1], [1, 1, c], d)", spans((-1, 1), (0, 2), (0, 1), (-1, 2))),
    "cumulative_opt": Case(
        "cumulative([if a < 0 then <> else a endif, 0, 1], [2, 2, 1], [1, 1, b], c)", spans((-1, 2), (0, 2), (-1, 3))
    ),
    "diffn": Case("diffn([a, 0], [b, 0], [c, 2], [1, 1])", SIGNED),
    "diffn_nonstrict": Case("diffn_nonstrict([a, 0], [b, 0], [c, 2], [1, 1])", SIGNED),
    "disjunctive": Case("disjunctive([a, 0], [b, c])", SIGNED),
    "disjunctive_strict": Case("disjunctive_strict([a, 0], [b, c])", SIGNED),
    "global_cardinality": Case("global_cardinality([a, b], [1, 7, 1], [c, 0, c])", SIGNED),
    "global_cardinality_low_up": Case("global_cardinality([a, b, c], [0, 2], [-1, 1], [1, 5])", SIGNED),
    "if_then_else_bool": Case(f"if_then_else({BRANCHES}, [false, true, false], c = 1)", CHOICE),
    "if_then_else_float": Case(
        "(if a = 1 then 0.5 elseif b = 1 then 1.5 else 4.0 endif) = c * 0.5",
        CHOICE,
        lambda a, b, c: c == (1 if a else 3 if b else 8),
    ),
    "if_then_else_int": Case(f"if_then_else({BRANCHES}, [2, 0, 7], c)", CHOICE),
    "if_then_else_int without else": Case("if_then_else([a = 1, b = 1], [2, 0], c)", CHOICE),
    "if_then_else_partiality": Case("(if a = 1 then 2 div c elseif b = 1 then [1, 0][c] else 1 endif) = 1", CHOICE),
    "if_then_else_set": Case("c in if a = 1 then {1} elseif b = 1 then -1..0 else {} endif", CHOICE),
    "if_then_else_var_bool": Case("if a = 1 then c > 0 elseif b = 1 then c = 0 else a = b endif", CHOICE),
    "if_then_else_var_float": Case(
        "(if a = 1 then c * 0.5 else b * 1.5 endif) >= 1.0", CHOICE, lambda a, b, c: c >= 2 if a else b == 1
    ),
    "if_then_else_var_int": Case(f"if_then_else({BRANCHES}, [b, a + 2, 3 - c], c)", CHOICE),
    "if_then_else_var_set": Case("c in if a = 1 then {b} else {b, 2} endif", CHOICE),
    "inverse": Case("inverse(array1d(0..1, [a, b]), [c, d])", spans((0, 2), (1, 3), (-1, 1), (0, 2))),
    "lex_less_bool": Case("lex_less([a = 1, b = 1], [c = 1, d = 1, a = 1])", FLAGS),
    "lex_less_int": Case("lex_less(array1d(0..1, [a, b]), [c, 1])", SIGNED),
    "lex_lesseq_bool": Case("lex_lesseq([a = 1, b = 1], [c = 1, d = 1])", FLAGS),
    "lex_lesseq_int": Case("lex_lesseq([a, b, 0], [c, 1])", SIGNED),
    "mdd": Case(
        "mdd([a, b], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{1, 3}, {2}, {1}, 2..3], [2, 3, 0, 0])", spans((0, 4), (0, 4))
    ),
    "nvalue": Case("nvalue(a, [b, c, 1])", spans((0, 4), (-1, 1), (0, 2))),
    "piecewise_linear": Case(
        "piecewise_linear(int2float(a), b * 0.5, [0.0, 2.0, 3.0], [0.0, 1.0, -0.5])",
        spans((-1, 4), (-2, 3)),
        lambda a, b: (a, b) in [(0, 0), (1, 1), (2, 2), (3, -1)],
    ),
    "piecewise_linear_non_continuous": Case(
        "piecewise_linear(int2float(a), b * 0.5, [0.0, 3.0], [1.0, 4.0], [0.0, 1.5], [0.5, 1.0])",
        spans((-1, 5), (-1, 3)),
        lambda a, b: (a, b) in [(0, 0), (1, 1), (3, 3), (4, 2)],
    ),
    "regular": Case(f"regular([a, b, c], 3, 2, {MOVES}, 1, {{1, 3}})"),
    "regular of an expression": Case('regular([a, b, c], "1* 2 (1|2)*")', spans((1, 3), (1, 3), (1, 3))),
    "regular_set": Case(
        f"regular(array1d(0..2, [a, b, c]), 3, 0..1, array2d(1..3, 0..1, {MOVES}), 1, {{1, 3}})", SIGNED
    ),
    "sliding_sum": Case("sliding_sum(0, 1, 2, array1d(0..2, [a, b, c]))", SIGNED),
    "sort": Case("sort([a, b, 1], [c, 1, d])", spans((0, 2), (0, 2), (-1, 1), (1, 3))),
    "subcircuit": Case("subcircuit([a, b, c, d])", spans((1, 3), (0, 2), (2, 4), (3, 5))),
    "table_bool": Case("table([a = 1, b = 1, c = 1], [| true, false, true | false, false, false |])", FLAGS[:3]),
    "table_int": Case("table([a, b, c], [| 0, 1, 2 | -1, 1, 1 | 2, 2, 0 | 5, 0, 0 |])", SIGNED),
    # These are in the files of redefinitions.
    "bool_clause": Case("clause([a = 1, b = 1], [c = 1, d = 1])", FLAGS),
    "array_bool_xor": Case("xorall([a = 1, b = 1, c = 1])", FLAGS[:3]),
    "array_int_maximum": Case("maximum(a, [b, c, 0])", SIGNED),
    "array_int_minimum": Case("minimum(a, [b, c, 1])", SIGNED),
    "array_float_maximum": Case("maximum(a * 0.5, [b * 0.5, c * 0.25])", holds=lambda a, b, c: 2 * a == max(2 * b, c)),
    "array_float_minimum": Case("minimum(a * 0.5, [b * 0.5, c * 0.25])", holds=lambda a, b, c: 2 * a == min(2 * b, c)),
    "int_pow_fixed": Case("pow(a, 3) + pow(a, 2) = b", spans((-2, 2), (-4, 2))),
    "element2d int": Case("array2d(0..1, 1..2, [c, 1, 2, 0])[a, b] = 1", spans((-1, 2), (0, 3), (0, 1))),
    "element2d bool": Case("array2d(0..1, 1..2, [c = 1, true, false, c = 0])[a, b]", spans((-1, 2), (0, 3), (0, 1))),
    "element2d float": Case(
        "array2d(0..1, 1..2, [c * 0.5, 1.0, 0.0, 0.5])[a, b] >= 0.5",
        spans((-1, 2), (0, 3), (0, 1)),
        lambda a, b, c: (a, b) in [(0, 2), (1, 2)] or (a, b, c) == (0, 1, 1),
    ),
    # MiniZinc 2.10 itself, with any library, loses solutions of `not (1 in sets[a, b])` where the index may be outside.
    "element2d set": Case(
        "card(array2d(0..1, 1..2, [{c}, {1}, {}, {c, 1}])[a, b]) = 1", spans((-1, 2), (0, 3), (0, 1))
    ),
}
