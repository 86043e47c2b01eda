"""On decimals, the whole pipeline agrees with exact fractions, or else claims no proof. Gecode cannot judge floats.

MZN_QUBO_SEEDS=1000:3000 runs other seeds.
"""

from __future__ import annotations

import pytest

import mzn_qubo
from mzn_qubo.inputs import loading
from tests.oracle.decimal_models import DecimalModel
from tests.random_programs import seeds

PROOFS = ("OPTIMAL_SOLUTION", "ALL_SOLUTIONS", "UNSATISFIABLE")


def is_proved(model, folder):
    """Whether the result is a proof. Fails if anything that it claims is wrong."""
    (folder / "model.mzn").write_text(model.text)
    flatzinc = loading.flatten(folder / "model.mzn")
    if "bool_eq(false,true)" in flatzinc:
        return False  # MiniZinc's own verdict: a solver never sees the model.
    (folder / "model.fzn").write_text(flatzinc)
    result = mzn_qubo.solve(folder / "model.fzn", all_solutions=True, time_limit=30_000)
    if any("may have decided a comparison" in comment for comment in result.comments):
        assert result.status not in PROOFS
        return False  # The FlatZinc may lack a constraint of the model.

    def rows_of(solution):
        """A variable that MiniZinc has fixed is not printed."""
        values = [solution.values.get(name) for name in model.names]
        return {row for row in model.solutions if all(v in (None, r) for v, r in zip(values, row, strict=True))}

    assert all(map(rows_of, result.solutions)), model.text
    if result.status not in PROOFS:
        return False
    found = set().union(*map(rows_of, result.solutions))
    if model.goal == "satisfy" or not model.solutions:
        assert found == model.solutions, model.text
    else:
        best = min if model.goal == "minimize" else max
        assert best(map(model.objective.value, found)) == best(map(model.objective.value, model.solutions)), model.text
    return True


@pytest.mark.filterwarnings("ignore:MiniZinc says")
def test_no_wrong_solution_and_no_false_proof(tmp_path):
    proved = [is_proved(DecimalModel(seed), tmp_path) for seed in seeds(40)]
    assert sum(proved) >= 0.6 * len(proved)
