"""Seeded random weighted CSP and Max-SAT files, and their optima by enumeration or by toulbar2."""

from __future__ import annotations

import math
import re
import shutil
import subprocess
from itertools import product
from pathlib import Path
from random import Random

import pytest

from mzn_qubo import wcsp
from mzn_qubo.program import Solution

needs_toulbar2 = pytest.mark.skipif(not shutil.which("toulbar2"), reason="toulbar2 is not installed")


def random_wcsp(seed: int, variables: int = 3, values: int = 3, arity: int = 3, functions: int = 4) -> str:
    """With hard costs, defaults, constants, repeated scopes, and a bound that is sometimes tight."""
    random = Random(seed)
    sizes = [random.randint(1 if random.random() < 0.2 else 2, values) for _ in range(variables)]
    top = random.choice([3 * functions, 5 * functions, 100 * functions, 2**60])
    lines = [f"random {variables} {max(sizes)} {functions} {top}", " ".join(map(str, sizes))]
    for _ in range(functions):
        scope = random.sample(range(variables), min(variables, random.choice([0, *range(1, arity + 1), 2, arity])))
        rows = list(product(*(range(sizes[variable]) for variable in scope)))
        rows = random.sample(rows, random.choice([1, len(rows), random.randint(0, len(rows))]))
        default = top if 2 * len(rows) > math.prod(sizes[v] for v in scope) and seed % 2 else random.choice([0, 0, 4])
        lines.append(" ".join(map(str, [len(scope), *scope, default, len(rows)])))
        for row in rows:
            cost = top if len(scope) > 1 and random.random() < 0.1 else random.randint(0, 9)
            lines.append(" ".join(map(str, [*row, cost])))
    return "\n".join(lines) + "\n"


def random_wcnf(seed: int, variables: int = 6, length: int = 6, clauses: int = 8) -> str:
    random = Random(seed)
    top = 10 * clauses
    lines = [f"p wcnf {variables} {clauses} {top}"]
    for _ in range(clauses):
        chosen = random.sample(range(1, variables + 1), random.choice([1, 2, random.randint(1, length)]))
        weight = top if len(chosen) > 1 and random.random() < 0.3 else random.randint(1, 9)
        lines.append(" ".join(map(str, [weight, *(random.choice([-v, v]) for v in chosen), 0])))
    return "\n".join(lines) + "\n"


def enumerated_optimum(instance: wcsp.Instance) -> int | float | None:
    verdicts = (wcsp.judge(instance, values) for values in product(*map(range, instance.sizes)))
    return min((verdict.objective for verdict in verdicts if isinstance(verdict, Solution)), default=None)


def toulbar2_optimum(path: Path) -> int | None:
    output = subprocess.run(["toulbar2", path.name], cwd=path.parent, capture_output=True, text=True, check=True).stdout
    optimum = re.search(r"^Optimum: (\d+)", output, re.MULTILINE)
    assert optimum or "No solution" in output, output
    return int(optimum[1]) if optimum else None
