"""The models of globals.py. Each minimises, or else asks for one solution."""

# `noise` stands in for random data, so that the models are the same under every MiniZinc.
PRELUDE = """
include "globals.mzn";
function int: noise(int: i, int: j, int: top) =
  1 + ((i * 7919 + j * 104729) mod 1009) * (i + 3 * j + 17) mod 1013 mod top;
function var int: price(array [int] of var int: x, set of int: values) =
  sum (i in index_set(x)) (array1d(values, [noise(i, v, 99) | v in values])[x[i]]);
array [int] of int: cells = [[a, b, c][k] | a, b, c in 1..7 where noise(a * 7 + b, c, 3) = 1, k in 1..3];
array [int, int] of int: triples = array2d(1..length(cells) div 3, 1..3, cells);
"""

GLOBALS = {
    "all_different": "array [1..80] of var 1..80: x; constraint all_different(x); solve minimize price(x, 1..80);",
    "all_different_except_0": """array [1..80] of var 0..60: x; constraint alldifferent_except_0(x);
        solve minimize price(x, 0..60) + 50 * count(x, 0);""",
    "table": """array [1..60] of var 1..7: x; constraint forall (i in 1..58) (table(array1d(x[i..i + 2]), triples));
        solve minimize price(x, 1..7);""",
    "table, negated": """array [1..16] of var 1..7: x;
        constraint forall (i in 1..14) (not table(array1d(x[i..i + 2]), triples)); solve minimize price(x, 1..7);""",
    "inverse": """array [1..40] of var 1..40: x; array [1..40] of var 1..40: y; constraint inverse(x, y);
        solve minimize price(x, 1..40) + sum (i in 1..39) (5 * abs(y[i] - y[i + 1]));""",
    "circuit": "array [1..40] of var 1..40: x; constraint circuit(x); solve minimize price(x, 1..40);",
    "subcircuit": "array [1..25] of var 1..25: x; constraint subcircuit(x); solve minimize price(x, 1..25);",
    "global_cardinality": """array [1..200] of var 1..20: x;
        constraint global_cardinality(x, 1..20, [9 | v in 1..20], [11 | v in 1..20]);
        solve minimize price(x, 1..20);""",
    "count": """array [1..200] of var 1..20: x; constraint forall (v in 1..20) (count(x, v) <= 10);
        solve minimize price(x, 1..20);""",
    "nvalue": "array [1..100] of var 1..30: x; var 1..6: n; constraint nvalue(n, x); solve minimize price(x, 1..30);",
    "bin_packing": """array [1..100] of var 1..20: x; array [int] of int: size = [noise(i, 0, 20) | i in 1..100];
        constraint bin_packing(sum(size) div 20 + 2, x, size); solve minimize price(x, 1..20);""",
    "element, 2-D": """array [1..30] of var 1..30: x; constraint forall (i, j in 1..30 where i < j) (x[i] != x[j]);
        array [int, int] of int: d = array2d(1..30, 1..30, [noise(a, b, 20) | a, b in 1..30]);
        solve minimize sum (i, j in 1..30 where i < j) (noise(j, i, 5) * d[x[i], x[j]]);""",
    "maximum": """array [1..100] of var 1..20: x;
        solve minimize max (m in 1..20) (sum (i in 1..100) (noise(i, m, 400) * (x[i] = m)));""",
    "regular": """array [1..400] of var 1..3: x;
        constraint regular(x, 6, 3, [| 2, 3, 1 | 4, 4, 1 | 4, 5, 1 | 6, 6, 1 | 6, 0, 1 | 0, 0, 1 |], 1, 1..6);
        solve minimize price(x, 1..3) + 60 * count(x, 3);""",
    "disjunctive": """array [1..10, 1..10] of var 0..600: s;
        constraint forall (j, m in 1..10 where m != j) (s[j, m] + noise(j, m, 20) <= s[j, m mod 10 + 1]);
        constraint forall (m in 1..10) (disjunctive(s[.., m], [noise(j, m, 20) | j in 1..10]));
        solve minimize max (j in 1..10) (s[j, j] + noise(j, j, 20));""",
    "cumulative": """array [1..30] of var 0..80: s;
        constraint cumulative(s, [noise(i, 1, 8) | i in 1..30], [noise(i, 2, 4) | i in 1..30], 7);
        solve minimize sum (i in 1..30) (noise(i, 3, 5) * s[i]);""",
    "diffn": """array [1..30] of var 0..12: x; array [1..30] of var 0..80: y;
        constraint diffn(x, y, [noise(i, 1, 7) | i in 1..30], [noise(i, 2, 7) | i in 1..30]);
        solve minimize sum(y);""",
    "lex_less": """array [1..25, 1..12] of var 1..3: x;
        constraint forall (i in 1..24) (lex_less(x[i, ..], x[i + 1, ..])); solve minimize price(array1d(x), 1..3);""",
    "if-then-else": """array [1..100] of var 1..9: x;
        solve minimize price(x, 1..9)
          + sum (i in 1..98) (if x[i] > x[i + 1] then 9 * x[i + 2] elseif x[i] = 4 then 30 else 5 * x[i + 1] endif);""",
    "sort": """array [1..20] of var 1..50: x; array [1..20] of var 1..50: y = sort(x);
        constraint forall (i in 1..19) (y[i] + 2 <= y[i + 1]); solve minimize price(x, 1..50);""",
    "sliding_sum": "array [1..150] of var 0..3: x; constraint sliding_sum(6, 7, 5, x); solve minimize price(x, 0..3);",
}

SYMMETRIC = {
    "Colouring, colours in order of first use": """array [1..70] of var 1..8: x;
        constraint forall (i, j in 1..70 where i < j /\\ noise(i, j, 100) <= 30) (x[i] != x[j]);
        constraint symmetry_breaking_constraint(seq_precede_chain(x)); solve satisfy;""",
    "Block design, rows and columns in order": """array [1..9, 1..12] of var 0..1: x;
        constraint forall (i in 1..9) (sum(x[i, ..]) = 4) /\\ forall (k in 1..12) (sum(x[.., k]) = 3);
        constraint forall (i, j in 1..9 where i < j) (sum (k in 1..12) (x[i, k] * x[j, k]) = 1);
        constraint symmetry_breaking_constraint(lex2(x)); solve satisfy;""",
    "Equal machines, loads in order": """array [1..40] of var 1..8: x;
        array [1..8] of var int: load = [sum (i in 1..40) (noise(i, 0, 900) * (x[i] = m)) | m in 1..8];
        constraint symmetry_breaking_constraint(decreasing(load)); solve minimize max(load);""",
    "Golomb ruler, no mirror image": """array [1..9] of var 0..70: x; constraint x[1] = 0 /\\ strictly_increasing(x);
        constraint all_different([x[j] - x[i] | i, j in 1..9 where i < j]);
        constraint symmetry_breaking_constraint(x[2] - x[1] < x[9] - x[8]); solve minimize x[9];""",
}

REDUNDANT = {
    "Magic sequence, two sums": """array [0..29] of var 0..29: x; constraint forall (v in 0..29) (x[v] = count(x, v));
        constraint redundant_constraint(sum(x) = 30 /\\ sum (v in 0..29) (v * x[v]) = 30); solve satisfy;""",
    "Queens, the dual model": """array [1..50] of var 1..50: x;
        predicate safe(array [int] of var int: q) =
          all_different(q) /\\ all_different([q[i] + i | i in 1..50]) /\\ all_different([q[i] - i | i in 1..50]);
        constraint safe(x);
        constraint redundant_constraint(let { array [1..50] of var 1..50: y } in inverse(x, y) /\\ safe(y));
        solve satisfy;""",
    "Strip packing, a resource along the strip": """array [1..14] of var 0..12: x; array [1..14] of var 0..50: y;
        array [int] of int: w = [noise(i, 1, 7) | i in 1..14]; array [int] of int: h = [noise(i, 2, 7) | i in 1..14];
        constraint diffn(x, y, w, h) /\\ forall (i in 1..14) (x[i] + w[i] <= 12);
        constraint redundant_constraint(cumulative(y, h, w, 12)); solve minimize max (i in 1..14) (y[i] + h[i]);""",
    "Latin square, sums of rows": """array [1..14, 1..14] of var 1..14: x;
        constraint forall (i in 1..14) (all_different(x[i, ..]) /\\ all_different(x[.., i]));
        constraint redundant_constraint(forall (i in 1..14) (sum(x[i, ..]) = 105 /\\ sum(x[.., i]) = 105));
        solve satisfy;""",
}
