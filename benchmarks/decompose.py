"""`--sampler decompose` beside a control that has random bits in the sub-sampler's place.

    python benchmarks/decompose.py                    # generated problems, each in several spellings
    python benchmarks/decompose.py --folder MODELS    # every .mzn below MODELS, with each .dzn beside it
    python benchmarks/decompose.py --chip 55 MODEL DATA    # calls to the simulated chip, to come within 5% of 55

A gap is to the optimum for a generated problem; for a folder, it is to the better of the two runs. A run without a
solution counts as 100%. The solver must be registered (`mzn-qubo install`).
"""

import argparse
import tempfile
from pathlib import Path
from statistics import mean

from annealer import found_in, gap, generated, run

from mzn_qubo.inputs.loading import load
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.search.run import search

DECOMPOSE = ("--sampler", "decompose", "--sub-size", "150")
NEAL = ("--sub-sampler", "neal")
CONTROL = ("--sub-sampler", "dimod:RandomSampler", "--reads", "4")
MOST_CALLS = 200


def compare(cases, seconds, seed):
    print("| Model | neal | Random bits | Subproblems | Building (ms each) | neal (ms each) |\n" + "|---" * 6 + "|")
    gaps = []
    for name, files, reference in cases:
        (ours, figures), (theirs, _) = (run("qubo", files, seconds, seed, *DECOMPOSE, *how) for how in (NEAL, CONTROL))
        if reference is None:
            better = max if figures.get("method") == "maximize" else min
            reference = better((found for found in (ours, theirs) if found is not None), default=0)
        gaps.append((gap(ours, reference), gap(theirs, reference)))
        count = figures.get("subproblems", 0)
        each = [1000 * figures.get(f"subproblem{step}Time", 0) / max(count, 1) for step in ("Build", "Sample")]
        print(
            f"| {name} | {gaps[-1][0]:.1f}% | {gaps[-1][1]:.1f}% | {count} | {each[0]:.1f} | {each[1]:.1f} |",
            flush=True,
        )
    print("| Mean | " + " | ".join(f"{mean(column):.1f}%" for column in zip(*gaps, strict=True)) + " | | | |")


class Calls(Monitor):
    """Ends the run after a number of calls. There is no clock, so the figures are the same on any machine."""

    def __init__(self):
        super().__init__(seconds=24 * 3600)

    def stopped(self):
        return super().stopped() or self.statistics.get("problems", 0) >= MOST_CALLS


def calls_to_reach(optimum, model, data, seed):
    options, monitor = Options(sampler="decompose", sub_sampler="chip", sub_size=150, seed=seed), Calls()

    def report(solution):
        if gap(solution.objective, optimum) <= 5:
            monitor.cancel()

    search(load(model, data, options, monitor), options, monitor, report)
    figures = monitor.statistics
    print(
        f"objective {figures.get('objective')} (optimum {optimum:g}) after {figures['problems']} calls, "
        f"{figures['subproblems']} subproblems and {figures['simulatedAccessTime']:.2f} s of simulated access time"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--only", default="", help="a regular expression for the models' names")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--chip", nargs="+", metavar="ARGUMENT", help="the optimum, the model and any data files")
    arguments = parser.parse_args()
    if arguments.chip:
        optimum, model, *data = arguments.chip
        calls_to_reach(float(optimum), model, data, arguments.seed)
        return
    with tempfile.TemporaryDirectory() as scratch:
        only = arguments.only
        cases = found_in(arguments.folder, only) if arguments.folder else generated(Path(scratch), only)
        compare(cases, arguments.seconds, arguments.seed)


if __name__ == "__main__":
    main()
