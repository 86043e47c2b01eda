"""What the MiniZinc library's choices are worth, as two Markdown tables.

    python benchmarks/globals.py [--seconds 0.5] [--seeds 3] [--only PATTERN]

The first has our form of each global against MiniZinc's standard decomposition (`-G std`). The second has
symmetry-breaking and redundant constraints kept against dropped. Both sides of a row go through the same
presolve, encoding and annealer.

All times are CPU times, so other work on the machine hardly matters. Compiling is flattening, reading and presolve.
A result is the median over the seeds of the least objective found after that or, without one, the time to a solution.
"""

import argparse
import math
import os
import re
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median_low

from globals_models import GLOBALS, PRELUDE, REDUNDANT, SYMMETRIC

from mzn_qubo import qubo, search
from mzn_qubo.errors import QuboError
from mzn_qubo.inputs import driver, loading
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options

MEASURES = ("Compiling", "Bits", "Result")
DROP = ("-D", "mzn_ignore_symmetry_breaking_constraints=true;mzn_ignore_redundant_constraints=true;")


class ProcessorClock(Monitor):
    """A monitor whose time passes only while this process runs, and whose limit starts after presolve."""

    def __init__(self, seconds):
        super().__init__(started=time.process_time())
        self.seconds = seconds

    @contextmanager
    def phase(self, name):
        if name == "solve":
            self.started = time.process_time()
            self.deadline = self.started + self.seconds
        with super().phase(name) as sizes:
            yield sizes

    def elapsed(self):
        return time.process_time() - self.started

    def remaining(self):
        return max(0.0, self.deadline - time.process_time())


def flatten(text, flags):
    with tempfile.TemporaryDirectory() as name:
        model = Path(name) / "model.mzn"
        model.write_text(PRELUDE + text)
        command = [driver.minizinc(), "--solver", driver.write_configuration(model.parent), "-c", "-O-", *flags]
        done = subprocess.run([*command, "--output-fzn-to-stdout", model], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout


def measure(text, flags, arguments):
    """The cells of one side of a row, in the order of MEASURES."""
    start = sum(os.times()[:4])
    problem = loading.load_flattened(flatten(text, flags), "model.mzn", Options(), Monitor())
    program = search.prepare(problem, Options(), Monitor())
    compiling = sum(os.times()[:4]) - start
    try:
        bits = f"{qubo.encode(program, Options()).bits:,}"
    except QuboError:
        bits = "too many"
    return f"{compiling:.1f} s", bits, result(problem, arguments.seconds, arguments.seeds)


def result(problem, seconds, seeds):
    optimising, found = problem.program.objective is not None, []
    for seed in range(seeds):
        clock = ProcessorClock(seconds)
        best = search.search(problem, Options(seed=seed, time_limit=1000 * seconds), clock, lambda _: None).best
        found.append(math.inf if best is None else best.objective if optimising else clock.elapsed())
    middle = median_low(found)
    return "none" if middle == math.inf else f"{middle:,}" if optimising else f"{middle:.2f} s"


def table(subject, sides, models, arguments):
    """`sides` gives MiniZinc's flags for each of the things compared."""
    chosen = {name: text for name, text in models.items() if re.search(arguments.only, name)}
    if not chosen:
        return
    columns = [f"{what}, {side}" for what in MEASURES for side in sides]
    print(f"| {subject} | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")
    for name, text in chosen.items():
        pairs = zip(*(measure(text, flags, arguments) for flags in sides.values()), strict=True)
        print(f"| {name} | {' | '.join(cell for pair in pairs for cell in pair)} |", flush=True)
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=0.5, help="CPU seconds a run")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", metavar="PATTERN", help="a regular expression for the rows")
    arguments = parser.parse_args()
    table("Global", {"ours": (), "standard": ("-G", "std")}, GLOBALS, arguments)
    table("Model and its optional constraints", {"kept": (), "dropped": DROP}, SYMMETRIC | REDUNDANT, arguments)


if __name__ == "__main__":
    main()
