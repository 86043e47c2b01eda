"""neal reaches a goal within a number of rounds, and misses it when one part of the flat search is taken away."""

from itertools import combinations
from math import inf
from random import Random

import numpy as np
import pytest

from mzn_qubo import flatzinc, lowering, presolve, search
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.samplers import Sample
from mzn_qubo.samplers.flat.cooling import Cooling
from mzn_qubo.samplers.flat.sampler import FlatSampler
from mzn_qubo.search.ledger import Ledger
from tests.samplers.models import Rounds, queens, solve


def reaches(model, rounds, goal=-inf, **options):
    run = solve(model, Rounds(rounds, goal), sampler="neal", **options)
    assert run.error is None
    return bool(run.solutions) and run.statistics.get("objective", -inf) <= goal


def job_shop(lengths, horizon):
    """Step k of job j takes lengths[k] on machine j + k, so all jobs can run side by side and end at sum(lengths)."""
    size, lines = len(lengths), []
    tasks = [(job, step) for job in range(size) for step in range(size)]
    lines += [f"var 0..{horizon}: s{job}_{step} :: output_var;" for job, step in tasks]
    lines += [f"var 0..{horizon}: e{job};" for job in range(size)] + [f"var 0..{horizon}: end :: output_var;"]
    for job, step in tasks:
        after = f"s{job}_{step + 1}" if step + 1 < size else f"e{job}"
        kind = "le" if step + 1 < size else "eq"
        lines.append(f"constraint int_lin_{kind}([1, -1], [s{job}_{step}, {after}], {-lengths[step]});")
    for number, (one, other) in enumerate(p for p in combinations(tasks, 2) if (sum(p[0]) - sum(p[1])) % size == 0):
        for flag, (a, b) in (("p", (one, other)), ("q", (other, one))):
            pair = f"[s{a[0]}_{a[1]}, s{b[0]}_{b[1]}]"
            lines.insert(0, f"var bool: {flag}{number};")
            lines.append(f"constraint int_lin_le_reif([1, -1], {pair}, {-lengths[a[1]]}, {flag}{number});")
        lines.append(f"constraint bool_clause([p{number}, q{number}], []);")
    lines.append(f"constraint array_int_maximum(end, [{', '.join(f'e{job}' for job in range(size))}]);")
    return "\n".join([*lines, "solve minimize end;"])


def knapsack(items=40):
    """Items are worth their weight and 10 more. Returns the model, which minimises the worth left, and its optimum."""
    weights = Random(1).sample(range(10, 90), items)
    capacity, names = sum(weights) // 2, ", ".join(f"x{item}" for item in range(items))
    best = [0] * (capacity + 1)
    for weight in weights:
        best[weight:] = [max(kept, rest + weight + 10) for kept, rest in zip(best[weight:], best, strict=False)]
    lines = [f"var 0..1: x{item} :: output_var;" for item in range(items)] + ["var int: loss :: output_var;"]
    lines += [f"constraint int_lin_le({weights}, [{names}], {capacity});"]
    lines += [f"constraint int_lin_eq({[weight + 10 for weight in weights] + [1]}, [{names}, loss], 0);"]
    return "\n".join([*lines, "solve minimize loss;"]), -best[-1]


@pytest.mark.parametrize("options", [{}, {"encoding": "compact"}])
def test_walls_under_a_tightening_bound_solve_a_job_shop(options):
    lengths = [3, 7, 2, 8, 5]
    assert reaches(job_shop(lengths, 90), 7, sum(lengths) + 2, **options) == (not options)


@pytest.mark.parametrize("windows", [True, False])
def test_windows_solve_a_long_horizon(windows, monkeypatch):
    if not windows:
        monkeypatch.setattr("mzn_qubo.search.windows.FEW_VALUES", inf)
    lengths = [310, 720, 250, 830]
    assert reaches(job_shop(lengths, 6000), 7, 1.25 * sum(lengths)) == windows


@pytest.mark.parametrize("beta", [None, 1.0])
def test_cooling_from_where_the_states_melt_places_queens(beta, monkeypatch):
    if beta:
        monkeypatch.setattr(Cooling, "schedule", lambda _, matrix, sweeps: np.full(sweeps, beta))
    assert reaches(queens(24), 1) == (beta is None)


@pytest.mark.parametrize("penalty", ["auto", "safe"])
def test_adaptive_weights_and_prices_fill_a_knapsack(penalty):
    model, optimum = knapsack()
    assert reaches(model, 10, optimum + 5, penalty=penalty) == (penalty == "auto")


@pytest.mark.parametrize("encoding", ["auto", "one-hot"])
def test_another_form_is_tried_when_one_gives_no_valid_reads(encoding, monkeypatch):
    sample = FlatSampler.sample

    def only_from_walls(sampler):
        found = sample(sampler)
        return found if sampler.qubo.variant.prefer == "domain-wall" else []

    monkeypatch.setattr(FlatSampler, "sample", only_from_walls)
    assert reaches(queens(6), 14, encoding=encoding) == (encoding == "auto")


@pytest.mark.parametrize("alone", [None, 100])
def test_the_objective_is_dropped_when_the_weighted_qubo_gives_no_solution(alone, monkeypatch):
    sample = FlatSampler.sample

    def only_without_objective(sampler):
        found = sample(sampler)
        return found if sampler.qubo.program.objective is None else []

    monkeypatch.setattr(FlatSampler, "sample", only_without_objective)
    if alone:
        monkeypatch.setattr("mzn_qubo.search.flat_strategies.WEIGHTED_ALONE", alone)
    assert reaches(knapsack(12)[0], 15, 0) == (alone is None)


def test_a_sample_that_breaks_only_the_bound_is_a_solution():
    lines = [f"var 1..9: x{i} :: output_var;" for i in range(4)] + ["var 1..9: most :: output_var;"]
    lines += ["constraint int_lin_le([-1, -1, -1, -1], [x0, x1, x2, x3], -4);", "constraint int_ne(x0, x1);"]
    lines += ["var 0..99: gap;", "var int: d;", "constraint int_lin_eq([1, -1, -1], [x2, x3, d], 0);"]
    lines += ["constraint int_abs(d, gap);", "constraint array_int_maximum(most, [x0, x1, gap]);"]
    options, monitor, found = Options(all_solutions=True), Monitor(), []
    problem = lowering.lower(flatzinc.parse("\n".join([*lines, "solve minimize most;"])), options)
    ledger = Ledger(problem, search.prepare(problem, options, monitor), options, monitor, found.append)
    bounded = presolve.bounded(ledger.program, 3, options, monitor)
    wanted = {"x0": 1, "x1": 2, "x2": 9, "x3": 4}
    values = bounded.derive([wanted.get(name, 0) for name in bounded.names])
    assert bounded.broken(values)
    assert ledger.take([Sample(values, 1, 0)], bounded, "neal")
    assert [solution.objective for solution in found] == [5]
