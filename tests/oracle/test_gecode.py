"""The whole pipeline gives the solutions, or the optimum, that Gecode does, and claims the same proof.

MZN_QUBO_SEEDS=1000:3000 runs other seeds.
"""

from __future__ import annotations

import json
import subprocess
from pathlib import Path

import pytest

import mzn_qubo
from mzn_qubo.inputs import driver
from tests.oracle.random_models import random_model
from tests.random_programs import seeds


def by_gecode(path: Path) -> list[dict]:
    """Every solution or every improving one, with the standard decompositions."""
    command = [driver.minizinc(), "--solver", "gecode", "-G", "std", "-a", "--output-mode", "json", path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    if "evaluation is undefined" in done.stderr:
        pytest.skip("MiniZinc refuses a model whose propagation has fixed an index outside its array")
    *solutions, end = done.stdout.split("----------\n")
    assert end.strip() in ("==========", "=====UNSATISFIABLE====="), done.stderr
    return [json.loads(solution) for solution in solutions]


def distinct(solutions) -> set[tuple]:
    return {tuple(solution["shown"]) for solution in solutions}


@pytest.mark.filterwarnings("ignore:MiniZinc says")
@pytest.mark.parametrize("seed", seeds(40))
def test_same_answer_as_gecode(seed, tmp_path):
    path = tmp_path / "model.mzn"
    path.write_text(random_model(seed))
    expected = by_gecode(path)
    if seed % 2:
        strategy = ("auto", "weighted", "incremental", "dichotomic")[seed // 2 % 4]
        result = mzn_qubo.solve(path, strategy=strategy, time_limit=30_000)
        assert result.status == ("OPTIMAL_SOLUTION" if expected else "UNSATISFIABLE")
        assert result.objective == (expected[-1]["shown"][-1] if expected else None)
    else:
        result = mzn_qubo.solve(path, all_solutions=True, time_limit=30_000)
        assert result.status == ("ALL_SOLUTIONS" if expected else "UNSATISFIABLE")
        assert distinct(result.solutions) == distinct(expected)
        assert len(result.solutions) == len(distinct(expected))
