"""Seeded random MiniZinc models, small enough to enumerate: nested expressions, globals and modellers' idioms.

A grammar is a list of templates, in which `$name` stands for a fresh draw from the rule of that name.
"""

from __future__ import annotations

import random
import re

GLOBALS = """all_different alldifferent_except_0 all_equal among arg_max bin_packing_load circuit count cumulative diffn
disjunctive global_cardinality increasing inverse lex_less lex_lesseq nvalue regular subcircuit table value_precede"""

LEAVES = {
    "int": ["$var", "$var", "$var", "$var", "$number"],
    "bool": ["p", "q", "not p", "($var $compare $number)", "($var $compare $var)", "($var + $number <= $var)"],
    "var": ["x[1]", "x[2]", "x[3]", "y", "z"],
    "number": ["(-2)", "(-1)", "0", "1", "1", "2", "2", "3"],
    "size": ["0", "1", "1", "2", "3"],
    "state": ["0", "1", "1", "2", "2"],
    "compare": ["=", "!=", "<", "<=", ">", ">="],
    "logic": ["/\\", "\\/", "\\/", "->", "->", "<->", "xor"],
}

BRANCHES = {
    "int": [
        "($int + $int)",
        "($int - $int)",
        "($number * $int + $int)",
        "($int * $int)",
        "($int div $var)",
        "($int div 2)",
        "($int mod 3)",
        "abs($int - $int)",
        "min($int, $int)",
        "max([$int, $int, $int])",
        "bool2int($bool)",
        "x[$var]",
        "[$int, $int, $int][$var]",
        "[$number, $number, $number][$var]",
        "[| $number, $number | $number, $number | $number, $number |][$var, $var]",
        "(if $bool then $int else $int endif)",
        "sum (i in 1..3) (i * (x[i] $compare $int))",
        "count(x, $var)",
    ],
    "bool": [
        "($int $compare $int)",
        "($int $compare $int)",
        "($bool $logic $bool)",
        "($bool $logic $bool)",
        "(not $bool)",
        "($int in {$number, $number, $number})",
        "exists (i in 1..3) (x[i] $compare $int)",
        "forall (i in 1..2) (x[i] $compare x[i + 1] + $number)",
        "(if $bool then $bool else $bool endif)",
    ],
}

CONSTRAINTS = [
    "all_different([$var, y + $number, z, x[2]])",
    "all_different(x)",
    "alldifferent_except_0(x ++ [y])",
    "$bool \\/ all_equal(x)",
    "among($var, x, {$number, $number})",
    "y = arg_max(x)",
    "bin_packing_load([y, z, $size + 1], x, [1, 2, 1])",
    "circuit(x)",
    "subcircuit(x ++ [y + 1])",
    "cumulative(x, [$size, 2, 1], [1, $size, 2], $size + 1)",
    "cumulative(x, [2, abs(y), 1], [1, 1, 2], abs(z))",
    "diffn([x[1], x[2]], [y, z], [$size + 1, 1], [1, 2])",
    "disjunctive(x, [1, $size, 1])",
    "global_cardinality(x, [1, 2], [y, z])",
    "increasing([$var, $int, $var])",
    "inverse(x, [y, z, 6 - y - z])",
    "lex_less([$var, $var], [$int, $var])",
    "nvalue($var, x)",
    "regular(x, 2, 3, [| $state, 2, 1 | 1, $state, $state |], 1, {1, 2})",
    "table([x[1], y, z], [| 1, $size, $size | 2, $size, $size | 2, 1, 1 | 3, $size, $number | 1, 2, 2 |])",
    "table([x[3], y], [| 1, $size | 2, $size | 3, $size |])",
    "value_precede(1, 2, x)",
    # Structure that is spelled out, and variables that are only bounded, channelled or defined by cases.
    "forall (i, j in 1..3 where i < j) (x[i] != x[j])",
    "forall (v in 1..3) (sum (i in 1..3) (x[i] = v) <= 1)",
    "x[1] + $size <= x[2] \\/ x[2] + $size <= x[1]",
    "x[1] + $size <= x[3] + 9 * p /\\ x[3] + $size <= x[1] + 9 * (1 - p)",
    "forall (i in 1..3) (z >= x[i] + $number)",
    "z >= $int /\\ z >= $int",
    "2 * z <= $int",
    "z = $int",
    "p <-> $bool",
    "p -> $bool",
    "if $bool then z = $int else z = $int endif",
    "if $bool then z = $int /\\ y = $int elseif $bool then z = $int else z = $int /\\ $bool endif",
    "$bool -> z = $int",
    "forall (i in 1..3) (y = i -> z = $int)",
    "forall (i in 1..3) (x[x[i]] = i)",
    "x[y] = $number",
    "x[y] = $var",
    "[$var, $var][z] = $var",
    "p + q + ($bool) = 1",
    "let { var 0..3: w } in w >= $int /\\ w + $var <= $number + 3",
    "let { var 1..3: w } in x[w] = $int",
    "let { array [1..3] of var 0..3: s } in s[y] = z /\\ forall (i in 1..3) (i != y -> s[i] = x[i]) /\\ s[2] <= $int",
    "let { array [1..3] of var 1..3: s } in forall (i, j in 1..3) (x[i] = j <-> s[j] = i) /\\ s[1] $compare $int",
    "let { array [1..4] of var 0..3: s } in forall (i in 1..3) (s[x[i]] = i) /\\ s[2] + s[3] $compare $int",
    "let { array [1..3] of var bool: s } in forall (i in 1..3) (s[x[i]]) /\\ sum(s) <= $int",
    "let { var 0..6: w } in ($bool -> w = $int /\\ $bool) /\\ z $compare w",
    "let { var 0..6: w } in $int + w - z = $size",
    "let { var set of 1..3: s } in card(s) = $var /\\ $var in s /\\ not ($var in s)",
]

DOMAINS = ["1..3", "1..3", "1..3", "0..3", "1..4", "-1..2", "{-1, 1, 2}", "{0, 1, 3}"]


def _expanded(rng: random.Random, template: str, depth: int) -> str:
    def draw(match: re.Match[str]) -> str:
        rule = match[1]
        deeper = rule in BRANCHES and depth > 0 and rng.random() < 0.6
        return _expanded(rng, rng.choice((BRANCHES if deeper else LEAVES)[rule]), depth - 1)

    return re.sub(r"\$([a-z]+)", draw, template)


def random_model(seed: int) -> str:
    """Odd seeds optimise. Only `shown` is printed: every variable, and then the objective."""
    rng = random.Random(seed)
    lines = [
        f"array [1..3] of var {rng.choice(DOMAINS)}: x;",
        f"var {rng.choice(DOMAINS)}: y;",
        f"var {rng.choice([*DOMAINS, '-3..6', '0..9', '0..9'])}: z;",
        "var bool: p;",
        "var bool: q;",
    ]
    for _ in range(rng.randint(2, 4)):
        template = rng.choice(CONSTRAINTS) if rng.random() < 0.7 else rng.choice(BRANCHES["bool"])
        lines.append(f"constraint {_expanded(rng, template, 2)};")
    search = rng.choice(["", ":: int_search(x, input_order, indomain_min)"])
    if seed % 2:
        cost = _expanded(rng, rng.choice(["z", "z + $int", "$int + 2 * $int - p", "max($int, $int)"]), 2)
        goal = f"{rng.choice(['minimize', 'maximize'])} shown[8]"
    else:
        cost, goal = "0", "satisfy"
    lines += [
        "array [1..8] of var -9999..9999: shown :: add_to_output;",
        f"constraint shown = x ++ [y, z, p, q, {cost}];",
        f"solve {search} {goal};",
    ]
    text = "\n".join(lines)
    return "".join(f'include "{name}.mzn";\n' for name in GLOBALS.split() if f"{name}(" in text) + text + "\n"
