"""Time and memory to read, lower, presolve and encode generated FlatZinc, at one size and at ten times that.

    python benchmarks/scaling.py [--constraints 100000] [--tenfold mixed]

Each file is compiled in a process of its own, so that the peak memory is its own. Times are CPU seconds.
Encoding ends when the built-in annealer is ready to sample.
"""

from __future__ import annotations

import argparse
import gc
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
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


FAMILIES: dict[str, Callable[[int, random.Random], Lines]] = {
    family.__name__: family for family in (precedences, colouring, clauses, reified, mixed)
}


def write(family: str, count: int, path: Path) -> None:
    lines = sorted(FAMILIES[family](count, random.Random(0)), key=lambda line: "vcs".index(line[0]))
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
    parser.add_argument("--tenfold", nargs="*", choices=FAMILIES, default=["mixed"], help="families to run at 10x too")
    arguments = parser.parse_args()
    cases = [(family, arguments.constraints) for family in FAMILIES]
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
