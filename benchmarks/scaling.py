"""Time and memory to read, lower, presolve and encode generated FlatZinc, at one size and at ten times that.

    python benchmarks/scaling.py [--constraints 100000] [--families clauses sets] [--tenfold mixed]

Each file is compiled in a process of its own, so that the peak memory is its own. Times are CPU seconds.
Encoding ends when the built-in annealer is ready to sample.
"""

from __future__ import annotations

import argparse
import gc
import math
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path

from mzn_qubo import flatzinc, lowering, presolve
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.qubo import encode
from mzn_qubo.samplers import open_sampler

Lines = Iterator[str]


def precedences(count: int, rng: random.Random) -> Lines:
    """Chains of 20 tasks, through which bounds must travel."""
    tasks = count * 20 // 19
    yield from (f"var 0..1000: s{i};" for i in range(tasks + 1))
    for i in range(tasks):
        if i % 20 != 19:
            yield f"constraint int_lin_le([1,-1],[s{i},s{i + 1}],{-rng.randint(1, 9)});"


def colouring(count: int, rng: random.Random) -> Lines:
    vertices = count // 5
    yield from (f"var 1..8: c{i};" for i in range(vertices))
    for _ in range(count):
        yield "constraint int_ne(c{},c{});".format(*rng.sample(range(vertices), 2))


def clauses(count: int, rng: random.Random) -> Lines:
    variables = count // 4
    yield from (f"var bool: b{i};" for i in range(variables))
    for _ in range(count):
        literals, split = [f"b{i}" for i in rng.sample(range(variables), 3)], rng.randint(0, 3)
        yield f"constraint bool_clause([{','.join(literals[:split])}],[{','.join(literals[split:])}]);"


def reified(count: int, rng: random.Random) -> Lines:
    """A cut's edges, as MiniZinc flattens them: a comparison, a conversion and a term of the objective."""
    edges = count // 2
    yield from (f"var 1..3: p{i};" for i in range(edges // 5))
    yield from (f"var bool: r{i}; var 0..1: n{i};" for i in range(edges))
    yield f"var 0..{edges}: cut;"
    for i in range(edges):
        yield "constraint int_ne_reif(p{},p{},r{});".format(*rng.sample(range(edges // 5), 2), i)
        yield f"constraint bool2int(r{i},n{i});"
    yield f"constraint int_lin_eq([{'1,' * edges}-1],[{''.join(f'n{i},' for i in range(edges))}cut],0);"
    yield "solve maximize cut;"


def mixed(count: int, rng: random.Random) -> Lines:
    for family in (precedences, colouring, clauses, reified):
        yield from family(count // 4, rng)


def listed(items: Iterable[object]) -> str:
    return f"[{','.join(map(str, items))}]"


def regular(count: int, rng: random.Random) -> Lines:
    """Words of 100 symbols, for an automaton of 20 states. Each symbol counts as a constraint."""
    transitions = listed(rng.randint(1, 20) if rng.random() < 0.8 else 0 for _ in range(80))
    yield from (f"var 1..4: w{i};" for i in range(count))
    for start in range(0, count - 99, 100):
        word = listed(f"w{i}" for i in range(start, start + 100))
        yield f"constraint qubo_regular({word},20,1..4,{transitions},1,1..10);"


def table(count: int, rng: random.Random) -> Lines:
    """One table of 60 rows, on many triples of variables."""
    variables = count // 2
    yield f"array [1..180] of int: rows = {listed(rng.randint(1, 6) for _ in range(180))};"
    yield from (f"var 1..6: t{i};" for i in range(variables))
    for _ in range(count):
        yield f"constraint qubo_table({listed(f't{i}' for i in rng.sample(range(variables), 3))},rows);"


def cumulative(count: int, rng: random.Random) -> Lines:
    """Four resources that all the tasks share. Each use of a resource counts as a constraint."""
    tasks = count // 4
    starts, durations = listed(f"s{i}" for i in range(tasks)), listed(rng.randint(1, 9) for _ in range(tasks))
    yield from (f"var 0..1000: s{i};" for i in range(tasks))
    for _ in range(4):
        demands = listed(rng.randint(1, 5) for _ in range(tasks))
        yield f"constraint qubo_cumulative({starts},{durations},{demands},{5 + tasks // 40});"


def diffn(count: int, rng: random.Random) -> Lines:
    """Boxes in one square. Each pair of boxes counts as a constraint."""
    boxes = math.isqrt(2 * count)
    yield from (f"var 0..{8 * math.isqrt(boxes)}: {axis}{i};" for axis in "xy" for i in range(boxes))
    corners = [listed(f"{axis}{i}" for i in range(boxes)) for axis in "xy"]
    sides = [listed(rng.randint(1, 9) for _ in range(boxes)) for _ in "xy"]
    yield f"constraint qubo_diffn({','.join(corners + sides)},true);"


def sets(count: int, rng: random.Random) -> Lines:
    """Sets of 3 from 8 values, some pairs of which share at most one. Each value of a pair counts as a constraint."""
    pairs = count // 8
    yield from (f"var set of 1..8: a{i};" for i in range(pairs // 4))
    yield from (f"constraint set_card(a{i},3);" for i in range(pairs // 4))
    for i in range(pairs):
        yield f"var set of 1..8: both{i}; var 0..1: shared{i};"
        yield "constraint set_intersect(a{},a{},both{});".format(*rng.sample(range(pairs // 4), 2), i)
        yield f"constraint set_card(both{i},shared{i});"


def products(count: int, rng: random.Random) -> Lines:
    """A quadratic objective."""
    variables = count // 10
    yield from (f"var 0..9: f{i};" for i in range(variables))
    yield from (f"var 0..81: m{i};" for i in range(count))
    yield f"var {-729 * count}..{729 * count}: cost;"
    for i in range(count):
        yield "constraint int_times(f{},f{},m{});".format(*rng.sample(range(variables), 2), i)
    weights = listed([*(rng.choice((-1, 1)) * rng.randint(1, 9) for _ in range(count)), -1])
    yield f"constraint int_lin_eq({weights},{listed([*(f'm{i}' for i in range(count)), 'cost'])},0);"
    yield "solve minimize cost;"


def totals(count: int, rng: random.Random) -> Lines:
    """A running total, each step of which is defined by the one before."""
    yield from (f"var 0..3: d{i}; var 0..{27 * count}: sum{i};" for i in range(count + 1))
    for i in range(1, count + 1):
        terms = f"[1,{rng.randint(1, 9)},-1],[sum{i - 1},d{i},sum{i}]"
        yield f"constraint int_lin_eq({terms},0) :: defines_var(sum{i});"
    yield f"constraint int_le(sum{count},{5 * count});"
    yield f"solve maximize sum{count};"


FAMILIES: dict[str, Callable[[int, random.Random], Lines]] = {
    family.__name__: family
    for family in (
        *(precedences, colouring, clauses, reified, totals, mixed),
        *(regular, table, cumulative, diffn, sets, products),
    )
}


def write(family: str, count: int, path: Path) -> None:
    lines = sorted(FAMILIES[family](count, random.Random(0)), key=lambda line: "avcs".index(line[0]))
    path.write_text("\n".join([*lines, "" if lines[-1].startswith("solve") else "solve satisfy;"]))


def measure(path: Path) -> list[float]:
    """Seconds to read, to lower, to presolve and to encode, and the peak megabytes."""
    gc.disable()  # As the solver does while it loads a model.
    marks = [time.process_time()]
    model = flatzinc.read(path)
    marks.append(time.process_time())
    problem = lowering.lower(model, Options())
    marks.append(time.process_time())
    program = presolve.presolve(problem.program, Options(), Monitor())
    marks.append(time.process_time())
    open_sampler(encode(program, Options()), Options(), Monitor()).close()
    marks.append(time.process_time())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return [*(end - start for start, end in pairwise(marks)), peak]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--constraints", type=int, default=100_000)
    parser.add_argument("--families", nargs="*", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--tenfold", nargs="*", choices=FAMILIES, default=["mixed"], help="families to run at 10x too")
    arguments = parser.parse_args()
    cases = [(family, arguments.constraints) for family in arguments.families]
    cases += [(family, 10 * arguments.constraints) for family in arguments.tenfold]

    print("| Model | Constraints | Read (s) | Lower (s) | Presolve (s) | Encode (s) | Total (s) | Peak memory (MB) |")
    print("|---|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.fzn")
        for family, count in cases:
            # Linux hands a child its parent's peak, so the parent must not be the one to build the text.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                pool.submit(write, family, count, path).result()
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                *seconds, peak = pool.submit(measure, path).result()
            times = " | ".join(f"{value:.2f}" for value in (*seconds, sum(seconds)))
            print(f"| {family} | {count:,} | {times} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
