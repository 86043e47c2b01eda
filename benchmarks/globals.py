"""Our form of each global against MiniZinc's standard decomposition: bits, and the annealer's result.

    python benchmarks/globals.py [--seconds 1] [--seeds 3] [--only NAME ...]

Each model is flattened twice, with our library and with `-G std`, and both go through the same presolve,
encoding and annealer. Every model minimises. A result is the median over the seeds, and "none" means no
valid solution. The time is the search's, presolve included. With `--seconds 0` only the bits are counted.
"""

import argparse
import math
import subprocess
import tempfile
from pathlib import Path
from statistics import median_low

from mzn_qubo import driver, loading, qubo, search
from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options

# `noise` stands in for random data, so that the models are the same under every MiniZinc.
PRELUDE = """
include "globals.mzn";
function int: noise(int: i, int: j, int: top) = 1 + ((i * 7919 + j * 104729) mod 1009) * (i + 3 * j + 17) mod 1013 mod top;
function var int: price(array [int] of var int: x, set of int: values) =
  sum (i in index_set(x)) (array1d(values, [noise(i, v, 99) | v in values])[x[i]]);
"""

MODELS = {
    "all_different": "array [1..30] of var 1..30: x; constraint all_different(x); solve minimize price(x, 1..30);",
    "all_different_except_0": """array [1..30] of var 0..20: x; constraint alldifferent_except_0(x);
        solve minimize price(x, 0..20) + 50 * count(x, 0);""",
    "table": """array [1..24] of var 1..5: x;
        array [int] of int: rows = [[a, b, c][k] | a, b, c in 1..5 where noise(a * 5 + b, c, 3) > 1, k in 1..3];
        constraint forall (i in 1..22) (table([x[i], x[i + 1], x[i + 2]], array2d(1..length(rows) div 3, 1..3, rows)));
        solve minimize price(x, 1..5);""",
    "table, negated": """array [1..24] of var 1..5: x;
        array [int] of int: rows = [[a, b, c][k] | a, b, c in 1..5 where noise(a * 5 + b, c, 4) = 1, k in 1..3];
        constraint forall (i in 1..22) (not table([x[i], x[i + 1], x[i + 2]], array2d(1..length(rows) div 3, 1..3, rows)));
        solve minimize price(x, 1..5);""",
    "inverse": """array [1..20] of var 1..20: x; array [1..20] of var 1..20: y; constraint inverse(x, y);
        solve minimize price(x, 1..20) + sum (i in 1..19) (5 * abs(y[i] - y[i + 1]));""",
    "circuit": "array [1..25] of var 1..25: x; constraint circuit(x); solve minimize price(x, 1..25);",
    "subcircuit": "array [1..15] of var 1..15: x; constraint subcircuit(x); solve minimize price(x, 1..15);",
    "global_cardinality": """array [1..40] of var 1..8: x;
        constraint global_cardinality(x, 1..8, [4 | v in 1..8], [5 | v in 1..8]); solve minimize price(x, 1..8);""",
    "count": """array [1..40] of var 1..8: x; constraint forall (v in 1..8) (count(x, v) <= 5);
        solve minimize price(x, 1..8);""",
    "nvalue": "array [1..30] of var 1..12: x; var 1..4: n; constraint nvalue(n, x); solve minimize price(x, 1..12);",
    "bin_packing": """array [1..30] of var 1..8: x; array [int] of int: size = [noise(i, 0, 20) | i in 1..30];
        constraint bin_packing(sum(size) div 8 + 2, x, size); solve minimize price(x, 1..8);""",
    "element, 2-D": """array [1..15] of var 1..15: x; constraint forall (i, j in 1..15 where i < j) (x[i] != x[j]);
        array [int, int] of int: d = array2d(1..15, 1..15, [noise(a, b, 20) | a, b in 1..15]);
        solve minimize sum (i, j in 1..15 where i < j) (noise(j, i, 5) * d[x[i], x[j]]);""",
    "maximum": """array [1..30] of var 1..6: x;
        solve minimize max (m in 1..6) (sum (i in 1..30) (noise(i, m, 40) * (x[i] = m)));""",
    "regular": """array [1..60] of var 1..3: x;
        constraint regular(x, 6, 3, [| 2, 3, 1 | 4, 4, 1 | 4, 5, 1 | 6, 6, 1 | 6, 0, 1 | 0, 0, 1 |], 1, 1..6);
        solve minimize price(x, 1..3) + 60 * count(x, 3);""",
    "disjunctive": """array [1..6, 1..6] of var 0..200: s;
        constraint forall (j in 1..6, m in 1..6 where m != j) (
          let { int: n = m mod 6 + 1 } in s[j, m] + noise(j, m, 20) <= s[j, n]);
        constraint forall (m in 1..6) (disjunctive(s[.., m], [noise(j, m, 20) | j in 1..6]));
        solve minimize max (j in 1..6) (s[j, j] + noise(j, j, 20));""",
    "cumulative": """array [1..20] of var 0..60: s;
        constraint cumulative(s, [noise(i, 1, 8) | i in 1..20], [noise(i, 2, 4) | i in 1..20], 7);
        solve minimize sum (i in 1..20) (noise(i, 3, 5) * s[i]);""",
    "diffn": """array [1..12] of var 0..12: x; array [1..12] of var 0..40: y;
        constraint diffn(x, y, [noise(i, 1, 7) | i in 1..12], [noise(i, 2, 7) | i in 1..12]);
        solve minimize sum(y);""",
    "lex_less": """array [1..10, 1..8] of var 1..3: x;
        constraint forall (i in 1..9) (lex_less(x[i, ..], x[i + 1, ..])); solve minimize price(array1d(x), 1..3);""",
    "increasing": "array [1..30] of var 1..15: x; constraint increasing(x); solve minimize price(x, 1..15);",
    "if-then-else": """array [1..30] of var 1..9: x;
        solve minimize price(x, 1..9)
          + sum (i in 1..28) (if x[i] > x[i + 1] then 9 * x[i + 2] elseif x[i] = 4 then 30 else 5 * x[i + 1] endif);""",
    "sort": """array [1..10] of var 1..20: x; array [1..10] of var 1..20: y = sort(x);
        constraint forall (i in 1..9) (y[i] + 2 <= y[i + 1]); solve minimize price(x, 1..20);""",
    "value_precede": """array [1..40] of var 1..6: x; constraint forall (v in 1..5) (value_precede(v, v + 1, x));
        solve minimize price(x, 1..6);""",
    "sliding_sum": "array [1..60] of var 0..3: x; constraint sliding_sum(6, 7, 5, x); solve minimize price(x, 0..3);",
}


def flatten(text, folder, *flags):
    (folder / "model.mzn").write_text(PRELUDE + text)
    command = [driver.minizinc(), "--solver", driver.write_configuration(folder), "-c", "-O-", *flags]
    done = subprocess.run([*command, "--output-fzn-to-stdout", folder / "model.mzn"], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return loading.load_flattened(done.stdout, "model.mzn", Options(), Monitor())


def bits(problem):
    try:
        return f"{qubo.encode(search.prepare(problem, Options(), Monitor()), Options()).bits:,}"
    except QuboError:
        return "too many"


def result(problem, seconds, seeds):
    found = []
    for seed in range(seeds):
        options = Options(seed=seed, time_limit=1000 * seconds)
        best = search.search(problem, options, Monitor(seconds), lambda solution: None).best
        found.append(best.objective if best else math.inf)
    return "none" if median_low(found) == math.inf else f"{median_low(found):,}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=1.0)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=MODELS, default=list(MODELS), metavar="NAME")
    arguments = parser.parse_args()
    columns = ["Bits, ours", "Bits, standard"] + ["Objective, ours", "Objective, standard"] * (arguments.seconds > 0)
    print(f"| Global | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.only:
            problems = [flatten(MODELS[name], Path(folder), *flags) for flags in ((), ("-G", "std"))]
            cells = [bits(problem) for problem in problems]
            if arguments.seconds > 0:
                cells += [result(problem, arguments.seconds, arguments.seeds) for problem in problems]
            print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
