"""Checks an installed wheel on any system, with no MiniZinc: `python scripts/smoke.py`.

The annealer is optional, so a failed compilation would otherwise give a wheel that falls back to neal.
"""

import shutil
import subprocess
import sysconfig
import tempfile
from itertools import combinations
from pathlib import Path

from mzn_qubo.inputs import driver

# The last runs in a child process.
SAMPLERS = ("anneal", "neal", "dwave.samplers:SteepestDescentSolver")


def queens(size):
    lines = [f"var 1..{size}: q{row} :: output_var;" for row in range(size)]
    for first, second in combinations(range(size), 2):
        for gap in (0, first - second, second - first):
            lines.append(f"constraint int_lin_ne([1, -1], [q{first}, q{second}], {gap});")
    return "\n".join([*lines, "solve satisfy;"])


def main():
    assert (driver.library() / "qubo.mzn").is_file(), "the MiniZinc library is missing"
    solver = shutil.which("fzn-qubo", path=sysconfig.get_path("scripts"))
    assert solver == driver.configuration()["executable"], "fzn-qubo is missing"
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "queens.fzn")
        model.write_text(queens(6))
        for sampler in SAMPLERS:
            command = [solver, "-t", "60000", "--sampler", sampler, model]
            done = subprocess.run(command, capture_output=True, text=True, timeout=120)
            assert (done.returncode, done.stderr) == (0, "") and "----------" in done.stdout, done
            print(f"{sampler}: solved")


if __name__ == "__main__":
    main()
