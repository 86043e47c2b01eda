"""Time a batch of tiny runs against the same runs made one by one through `minizinc`.

    python benchmarks/batch.py [--runs 200] [--jobs 2]

The two alternate in blocks, so that a change in the machine's speed falls on both.
"""

from __future__ import annotations

import argparse
import compileall
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from mzn_qubo.inputs import driver

MODEL = Path(__file__).absolute().parent.parent / "examples" / "queens.mzn"
BLOCK = 100


def timed(commands: list[list[str]]) -> float:
    start = time.perf_counter()
    for command in commands:
        subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()

    compileall.compile_dir(Path(driver.__file__).parent, quiet=2)  # As installing does.
    alone = batched = 0.0
    with tempfile.TemporaryDirectory() as name:
        manifest, results = Path(name, "manifest.yaml"), Path(name, "results.jsonl")
        solver = [driver.minizinc(), "--solver", str(driver.write_configuration(Path(name))), "--time-limit", "10000"]
        batch = [sys.executable, "-m", "mzn_qubo", "batch", str(manifest), "-o", str(results)]
        for first in range(0, arguments.runs, BLOCK):
            seeds = list(range(first, min(first + BLOCK, arguments.runs)))
            manifest.write_text(json.dumps({"time_limit": 10, "runs": [{"model": str(MODEL), "seeds": seeds}]}))
            alone += timed([[*solver, "-r", str(seed), str(MODEL)] for seed in seeds])
            batched += timed([[*batch, "--jobs", str(arguments.jobs)]])
        solved = sum(json.loads(line)["status"] == "SATISFIED" for line in results.read_text().splitlines())

    print(f"| Runs of 8 queens | Solved in the batch | One by one | `--jobs {arguments.jobs}` | Ratio |")
    print("|---:|---:|---:|---:|---:|")
    print(f"| {arguments.runs} | {solved} | {alone:.1f} s | {batched:.1f} s | {batched / alone:.2f} |")


if __name__ == "__main__":
    main()
