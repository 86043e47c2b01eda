"""The annealer beside other MiniZinc solvers at equal time, and two threads beside one.

    python benchmarks/annealer.py                    # generated problems, each in several spellings
    python benchmarks/annealer.py --folder MODELS    # every .mzn below MODELS, with each .dzn beside it
    python benchmarks/annealer.py --threads          # moves with -p 2 over moves with -p 1

A cell is the mean gap over the seeds, and a run without a solution counts as 100%. The gap is to the
optimum for a generated problem; for a folder, it is to the best value of any run. The solver must be
registered (`mzn-qubo install`).
"""

import argparse
import json
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from statistics import mean

import numpy as np
from instances import GENERATORS

MODELS = Path(__file__).parent / "models"


def run(solver, files, seconds, seed, *flags):
    """The last objective (0 without one, None without a solution), and the statistics."""
    command = ["minizinc", "--solver", solver, "--json-stream", "--output-mode", "json", "--output-objective", "-s"]
    command += ["--time-limit", str(int(1000 * seconds)), "-r", str(seed), *flags, *map(str, files)]
    if solver == "gecode":
        command += ["-G", "std"]  # Debian's Gecode ships a library that its MiniZinc cannot read in full.
    objective, statistics = None, {}
    for line in subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines():
        message = json.loads(line) if line.startswith("{") else {}
        if message.get("type") == "solution":
            objective = message["output"]["json"].get("_objective", 0)
        statistics.update(message.get("statistics", {}))
    return objective, statistics


def generated(scratch, pattern):
    @cache
    def instance(family):
        data, optimum = GENERATORS[family](np.random.default_rng(0))
        path = scratch / f"{family}.json"
        path.write_text(json.dumps(data))
        return path, optimum

    for model in sorted(MODELS.glob("*.mzn")):
        if re.search(pattern, model.stem):
            path, optimum = instance(model.stem.partition("_")[0])
            yield model.stem, [model, path], optimum


def found_in(folder, pattern):
    for model in sorted(folder.rglob("*.mzn")):
        for data in sorted(model.parent.glob("*.dzn")) or [None]:
            name = f"{model.stem} {data.stem}" if data else model.stem
            if re.search(pattern, name):
                yield name, [model, data] if data else [model], None


def gap(objective, reference):
    return 100.0 if objective is None else min(100.0, 100 * abs(objective - reference) / max(abs(reference), 1))


def compare(cases, solvers, seconds, seeds):
    print("| Model | " + " | ".join(solvers) + " |\n" + "|---" * (len(solvers) + 1) + "|")
    for name, files, reference in cases:
        runs = [[run(solver, files, seconds, seed) for seed in range(1, seeds + 1)] for solver in solvers]
        if reference is None:
            maximising = any(figures.get("method") == "maximize" for each in runs for _, figures in each)
            found = [objective for each in runs for objective, _ in each if objective is not None]
            reference = (max if maximising else min)(found, default=0)
        gaps = [mean(gap(objective, reference) for objective, _ in each) for each in runs]
        print(f"| {name} | " + " | ".join(f"{value:.2f}%" for value in gaps) + " |", flush=True)


def compare_threads(cases, seconds, seeds):
    print("| Model | Moves a second, two threads over one |\n|---|---|")
    for name, files, _ in cases:
        rates = []
        for threads in ("1", "2"):
            figures = [run("qubo", files, seconds, seed, "-p", threads)[1] for seed in range(1, seeds + 1)]
            rates.append(sum(each["moves"] for each in figures) / sum(each["solveTime"] for each in figures))
        print(f"| {name} | {rates[1] / rates[0]:.2f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--only", default="", help="a regular expression for the models' names")
    parser.add_argument("--solvers", default="qubo,gecode")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--threads", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        only = arguments.only
        cases = found_in(arguments.folder, only) if arguments.folder else generated(Path(scratch), only)
        if arguments.threads:
            compare_threads(cases, arguments.seconds, arguments.seeds)
        else:
            compare(cases, arguments.solvers.split(","), arguments.seconds, arguments.seeds)


if __name__ == "__main__":
    main()
