"""Whole-process time of `minizinc` on 8 queens, with this solver and with Gecode, run in turns.

python benchmarks/startup.py [--runs 21]
"""

from __future__ import annotations

import argparse
import compileall
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from mzn_qubo.inputs import driver

QUEENS = Path(__file__).parent.parent / "examples" / "queens.mzn"


def seconds(solver: str, seed: int) -> float:
    command = [driver.minizinc(), "--solver", solver, "-r", str(seed), QUEENS]
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    elapsed = time.perf_counter() - start
    if "----------" not in output:
        raise SystemExit(f"{solver} found no solution")
    return elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=21)
    runs = parser.parse_args().runs
    compileall.compile_dir(Path(driver.__file__).parent, quiet=2)  # As installing does.
    with tempfile.TemporaryDirectory() as folder:
        solvers = {"Gecode": "gecode", "QUBO annealer": str(driver.write_configuration(Path(folder)))}
        # The first round fills the file cache, and is not counted.
        rounds = [[seconds(solver, seed) for solver in solvers.values()] for seed in range(runs + 1)][1:]
    gecode = statistics.median(times[0] for times in rounds)
    print(f"| Solver | Median of {runs} runs | Slowest | Median against Gecode's |\n|---|--:|--:|--:|")
    for name, times in zip(solvers, zip(*rounds, strict=True), strict=True):
        median = statistics.median(times)
        print(f"| {name} | {median * 1000:.0f} ms | {max(times) * 1000:.0f} ms | {median / gecode:.1f} |")


if __name__ == "__main__":
    main()
