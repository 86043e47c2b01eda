"""A tiny model for each file of the library, and for the globals that reach it through a decomposition."""

X3 = "array [0..2] of var -1..2: x;"
X4 = "array [1..4] of var 1..3: x;"
BITS = "array [1..3] of var bool: p;"
TASKS = "array [1..3] of var 0..2: s; array [1..3] of var 0..2: d;"
BOXES = "array [1..2] of var 0..1: x; array [1..2] of var 0..1: y; array [1..2] of var 0..2: w;"
# FlatZinc has no name for an optional variable, so a plain one mirrors it.
OPTIONAL = """array [1..3] of var opt 0..2: s; array [1..3] of var -1..2: t :: add_to_output;
    constraint forall (i in 1..3) (t[i] = s[i] default -1);"""
ROWS = "[| 0, 1, 2 | -1, 1, 1 | 2, 2, 0 | 0, -1, 2 | 5, 0, 0 |]"
BIT_ROWS = "[| true, false, true | false, false, true | true, true, false |]"
MOVES = "[| 2, 1, 0 | 0, 3, 1 | 3, 0, 2 |]"

CASES = {
    "all_different": f"{X3} constraint all_different(x);",
    "all_different_reified": f"{X3} var bool: b; constraint b <-> all_different(x);",
    "all_different_except": f"{X3} constraint alldifferent_except(x, {{-1, 2}});",
    "all_different_except_0": f"{X3} constraint alldifferent_except_0(x);",
    "circuit": "array [0..4] of var -1..4: x; constraint circuit(x);",
    "subcircuit": "array [2..6] of var 2..6: x; constraint subcircuit(x);",
    "inverse": "array [0..2] of var 0..4: x; array [2..4] of var 0..3: y; constraint inverse(x, y);",
    "symmetric_all_different": "array [1..4] of var 1..4: x; constraint symmetric_all_different(x);",
    "table": f"{X3} constraint table(array1d(x), {ROWS});",
    "table_negated": f"{X3} constraint not table(array1d(x), {ROWS});",
    "table_reified": f"{X3} var bool: b; constraint b <-> table(array1d(x), {ROWS});",
    "table_bool": f"{BITS} constraint table(p, {BIT_ROWS});",
    "regular": f"{X4} constraint regular(x, 3, 3, {MOVES}, 1, {{1, 3}});",
    "regular_set": f"{X3} constraint regular(x, 3, -1..1, array2d(1..3, -1..1, {MOVES}), 1, {{1, 3}});",
    "regular_regexp": f'{X4} constraint regular(x, "1* (2|3) 1 .*");',
    "cost_regular": f"{X4} var 0..9: c; constraint cost_regular(x, 3, 3, {MOVES}, 1, 1..2, {MOVES}, c);",
    "mdd": """array [1..2] of var 0..4: x;
        constraint mdd(x, 3, [1, 2, 2], 4, [1, 1, 2, 3], [{1, 3}, {2}, {0, 1}, 2..4], [2, 3, 0, 0]);""",
    "count": f"{X3} var 0..1: v; var 0..2: c; constraint count(x, v, c);",
    "count_bounds": f"{X4} var 0..3: c; constraint count_geq(x, 1, c) /\\ count_lt(x, 2, c) /\\ count_gt(x, 3, 2);",
    "count_sum": f"{X4} constraint sum (i in 1..4) (x[i] = 2) >= 2 \\/ count(x, 1) > 2; constraint count_leq(x, 3, 1);",
    "global_cardinality": f"{X4} array [1..3] of var 0..3: c; constraint global_cardinality(x, [1, 3, 1], c);",
    "global_cardinality_bounds": f"{X4} constraint global_cardinality(x, [1, 2], [1, 0], [2, 1]);",
    "global_cardinality_closed": f"{X4} constraint global_cardinality_closed(x, [3, 1], [1, 3]);",
    "nvalue": f"{X4} var 0..2: n; constraint nvalue(n, x);",
    "bin_packing": f"{X4} constraint bin_packing(4, x, [3, 2, 1, 2]);",
    "bin_packing_capa": f"{X4} constraint bin_packing_capa(array1d(2..3, [5, 4]), x, [3, 2, 1, 2]);",
    "bin_packing_load": f"{X3} array [0..1] of var 0..4: l; constraint bin_packing_load(l, array1d(x), [3, 2, 1]);",
    "element2d": f"{X3} constraint array2d(0..2, -1..1, {MOVES})[x[0], x[1]] = x[2];",
    "element2d_variables": f"""{X3} var 0..2: i; var 1..3: j;
        constraint array2d(0..1, 1..2, array1d(x) ++ [1])[i, j] = 1;""",
    "element2d_bool": f"{BITS} var 0..2: i; var 1..3: j; constraint array2d(0..1, 2..3, p ++ [false])[i, j];",
    "element2d_set": "var 0..2: i; var 1..2: j; constraint i in [| {1}, {2} | 1..2, {} |][i, j];",
    "element_partial": f"{X3} var -1..4: i; constraint x[i] = 1 \\/ x[0] = i;",
    "maximum": f"{X3} constraint max(x) - min(x) = 2;",
    "disjunctive": f"{TASKS} constraint disjunctive(s, d);",
    "disjunctive_strict": f"{TASKS} constraint disjunctive_strict(s, d);",
    "disjunctive_opt": f"{OPTIONAL} constraint disjunctive(s, [2, 0, 1]);",
    "cumulative_opt": f"{OPTIONAL} constraint cumulative(s, [2, 1, 2], [1, 2, 1], 2);",
    "optional": f"{OPTIONAL} constraint s[1] + s[2] >= 2 \\/ absent(s[3]); constraint all_different(s);",
    "power": "var -2..2: x; var 0..9: y; constraint pow(x, 3) + pow(x, 2) = y;",
    "diffn": f"{BOXES} constraint diffn(x, y, w, [2, 1]);",
    "diffn_nonstrict": f"{BOXES} constraint diffn_nonstrict(x, y, w, [2, 1]);",
    "cumulative": f"{TASKS} var 1..2: r; constraint cumulative(s, d, [1, r, 3], 3);",
    "lex_less": f"{X4} constraint lex_less(x[1..2], x[2..4]) /\\ lex_lesseq(x[3..4], x[1..2]);",
    "lex_reified": f"{X4} constraint lex_less(x[1..2], x[3..4]) <-> lex_lesseq(x[2..3], x[1..1]);",
    "lex_bool": f"{BITS} constraint lex_less(p[1..2], p[2..3]) /\\ lex_lesseq(p[1..1], p[3..3]);",
    "lex_bool_reified": f"{BITS} constraint lex_less(p[1..2], p[2..3]) xor lex_lesseq(p[3..3], p[1..2]);",
    "increasing": f"{X4} constraint increasing(x);",
    "if_int": f"{X3} constraint x[2] = if x[0] > 0 then 2 elseif x[1] = 0 then -1 else 0 endif;",
    "if_var_int": f"""{X3}
        constraint if x[0] > 0 then x[1] elseif x[1] < 0 then 3 else 2 div x[2] endif > 1 \\/ x[2] = 2;""",
    "if_bool": f"{BITS} constraint p[3] = if p[1] then false elseif p[2] then true else false endif;",
    "if_var_bool": f"""{BITS} {X3}
        constraint if p[1] then p[2] elseif x[0] = 1 then x[1] > 0 else p[3] endif xor x[2] = 0;""",
    "if_float": f"{BITS} constraint if p[1] then 0.5 elseif p[2] then 1.5 else 2.5 endif + p[3] < 2.0;",
    "if_var_float": f"{X3} constraint if x[0] > 0 then x[1] / 2 else x[2] * 0.25 endif >= 0.5;",
    "if_set": f"{X3} constraint x[2] in if x[0] > 0 then {{1}} elseif x[1] > 0 then -1..0 else {{}} endif;",
    "if_var_set": "var set of 1..2: s; var bool: b; constraint card(if b then s else s union {1} endif) = 1;",
    "if_without_else": f"{BITS} var 1..3: y; constraint if_then_else(p, [1, 2, 3], y);",
    "arg_max": f"{X3} var 0..2: i; var 0..2: j; constraint i = arg_max(x) /\\ j = arg_min(x);",
    "arg_max_bool": f"{BITS} var 1..3: i; var 1..3: j; constraint i = arg_max(p) /\\ j = arg_min(p);",
    "value_precede": f"{X4} constraint value_precede(2, 1, x);",
    "value_precede_chain": f"{X4} constraint value_precede_chain([3, 1, 2], x);",
    "sliding_sum": f"{X4} constraint sliding_sum(3, 4, 2, x);",
    "sort": f"{X3} array [1..3] of var 0..2: y; constraint sort(x, y);",
    "sets": """var set of 1..3: s; var set of 2..4: t;
        constraint card(s union t) = 3 /\\ s symdiff t != {1, 4} /\\ max(s) in t;""",
    "everything": f'include "globals.mzn"; {X3} constraint all_equal(x[0..1]) /\\ member(x, 2) /\\ among(1, x, 1..2);',
    "enum": "enum Colour = {Red, Green, Blue}; array [Colour] of var 1..2: x; constraint x[Red] < x[Blue];",
}


FILES = """all_different alldifferent_except alldifferent_except_0 arg_max arg_min bin_packing bin_packing_capa
    bin_packing_load circuit cost_regular count cumulative cumulative_opt diffn diffn_nonstrict disjunctive
    disjunctive_opt disjunctive_strict global_cardinality global_cardinality_closed increasing inverse mdd nvalue
    regular regular_regexp sliding_sum sort subcircuit symmetric_all_different table value_precede
    value_precede_chain"""


def model(name: str) -> str:
    """With only the files that it needs, because all of globals.mzn takes longer to read than the rest to run."""
    files = [file for file in FILES.split() if file == name or f"{file}(" in CASES[name]]
    return "".join(f'include "{file}.mzn";\n' for file in files) + f"{CASES[name]}\nsolve satisfy;\n"
