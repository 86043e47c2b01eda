"""Each example is solved through the real MiniZinc, and the answer is checked here by other means."""

from __future__ import annotations

import json
from itertools import combinations

import pytest


@pytest.fixture
def solve(minizinc, examples):
    def run(name, *flags):
        result = minizinc("--json-stream", "--output-mode", "json", "--output-objective", *flags, examples / name)
        assert result.returncode == 0, result.stderr
        messages = [json.loads(line) for line in result.stdout.splitlines()]
        return [message["output"]["json"] for message in messages if message["type"] == "solution"]

    return run


def test_queens(solve):
    row = solve("queens.mzn")[-1]["row"]
    assert len(row) == 8
    assert all(abs(row[a] - row[b]) not in (0, b - a) for a, b in combinations(range(8), 2))


def test_send_more(solve):
    assert solve("send_more.mzn") == [dict(zip("SENDMORY", [9, 5, 6, 7, 1, 0, 8, 2], strict=True))]


def test_traffic_lights(solve):
    firsts = [solution["vehicle"][0]["e"] for solution in solve("traffic_lights.mzn", "-a")]
    assert sorted(firsts) == ["Green", "Red", "RedYellow", "Yellow"]


def test_costas(solve):
    row = solve("costas.mzn")[-1]["row"]
    assert sorted(row) == list(range(1, 10))
    assert len({(b - a, row[b] - row[a]) for a, b in combinations(range(9), 2)}) == 36


@pytest.mark.parametrize(("name", "optimum"), [("cyclic_bandwidth", 3), ("rucksack", 146), ("job_shop", 14)])
def test_the_optimum_that_gecode_proves(name, optimum, solve):
    assert solve(f"{name}.mzn")[-1]["_objective"] == optimum
