"""Each strategy brings a min-max objective to a goal within a few short rounds of the annealer."""

from itertools import combinations
from random import Random

import pytest

from tests.samplers.models import Rounds, solve


def fewest_colours(size=120, edges=800):
    """Minimise the greatest colour. Five are enough: vertex i can take colour i mod 5."""
    pairs = Random(0).sample([(a, b) for a, b in combinations(range(size), 2) if (a - b) % 5], edges)
    lines = [f"var 1..20: x{i} :: output_var;" for i in range(size)] + ["var 1..20: most :: output_var;"]
    lines += [f"constraint int_ne(x{a}, x{b});" for a, b in pairs]
    lines += [f"constraint array_int_maximum(most, [{', '.join(f'x{i}' for i in range(size))}]);"]
    return "\n".join([*lines, "solve minimize most;"])


@pytest.mark.parametrize(
    ("strategy", "reaches"), [("auto", True), ("incremental", True), ("dichotomic", True), ("weighted", False)]
)
def test_bounding_the_objective_crosses_its_plateaus(strategy, reaches, monkeypatch):
    monkeypatch.setattr("mzn_qubo.samplers.anneal.annealer.SHORTEST_ROUND", 1_000_000)
    monkeypatch.setattr("mzn_qubo.samplers.anneal.annealer.ROUND_PER_VARIABLE", 0)
    run = solve(fewest_colours(), Rounds(20, 5), strategy=strategy)
    assert (run.statistics["objective"] <= 5) == reaches
