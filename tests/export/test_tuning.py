import json
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import mzn_qubo as library
from mzn_qubo.export import tuning
from tests.random_programs import states

KNAPSACK = """int: n; array [1..n] of var 0..1: x;
array [1..n] of int: weight = [(i * i * 37) mod 89 + 10 | i in 1..n];
constraint sum (i in 1..n) (weight[i] * x[i]) <= sum(weight) div 3;
solve maximize 7 + 3 * sum (i in 1..n) ((weight[i] + (i * 53) mod 41) * x[i]);"""


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_READS", 12)


@pytest.fixture
def knapsack(tmp_path):
    (tmp_path / "m.mzn").write_text(KNAPSACK)
    return tmp_path / "m.mzn"


def objectives(compiled, reads=20):
    samples = SimulatedAnnealingSampler().sample(compiled.bqm, num_reads=reads, seed=5)
    return [found.objective for found in compiled.decode_all(samples) if found.valid]


def test_neal_s_typical_read_beats_its_best_under_safe_weights(knapsack):
    safe, tuned = (library.compile(knapsack, {"n": 40}, penalty=penalty) for penalty in ("safe", "tuned"))
    assert np.median(objectives(tuned)) > max(objectives(safe))


def test_a_maximum_is_left_loose_so_that_it_pulls_on_every_term(examples, monkeypatch):
    monkeypatch.setattr(tuning, "WORK", 600_000)
    tuned = library.compile(examples / "cyclic_bandwidth.mzn", penalty="tuned")
    assert np.median(objectives(tuned)) <= 4  # A random seating has 6.


def test_scale_and_offset_hold_at_every_solution_despite_the_prices(knapsack):
    compiled = library.compile(knapsack, {"n": 11}, penalty="tuned")
    qubo = compiled._compilation.qubo
    assert not np.array_equal(qubo.expand().linear, qubo.expand(qubo.default_weights()).linear)
    rows = [qubo.lift(values) for values in states(qubo.program) if not qubo.program.broken(values)]
    energies = compiled.bqm.energies((np.array(rows), range(qubo.bits)))
    assert (compiled.scale * energies + compiled.offset).tolist() == [compiled.decode(row).objective for row in rows]


def test_it_repeats_and_is_marked_as_not_proved(desk, knapsack):
    words = (knapsack, "-D", "n=12", "--penalty", "Tuned", "-r", 3)
    assert "not proved" in desk.run("export", *words, "-o", "q.json").err
    assert json.loads(Path("q.json.map.json").read_text())["inexact"] == [tuning.NOT_PROVED]
    assert json.loads(desk.run("inspect", *words, "--json").out)["inexact"] == [tuning.NOT_PROVED]
    bqm = dimod.BQM.from_serializable(json.loads(Path("q.json").read_text()))
    assert bqm == library.compile(knapsack, {"n": 12}, penalty="tuned", seed=3).bqm
    samples = desk.save(SimulatedAnnealingSampler().sample(bqm, num_reads=10, seed=1))
    assert any(verdict["valid"] for verdict in desk.verdicts("q.json", samples))


def test_the_model_s_own_weights_stay_and_no_penalties_need_no_tuning(tmp_path):
    model = tmp_path / "m.mzn"
    model.write_text("""include "qubo.mzn"; array [1..4] of var 0..1: x;
        constraint (2 * x[1] + 3 * x[2] + 4 * x[3] + 5 * x[4] <= 8) :: qubo_weight(70.1);
        solve maximize 3 * x[1] + 4 * x[2] + 6 * x[3] + 7 * x[4];""")
    report = library.compile(model, penalty="tuned").report()
    assert (report["items"][0]["weight"], report["inexact"]) == (70.1, [])


def test_a_search_takes_it_as_auto(knapsack):
    options = {"sampler": "neal", "bound": 1500}
    auto, tuned = (library.solve(knapsack, {"n": 20}, penalty=penalty, **options) for penalty in ("auto", "tuned"))
    assert auto["x"] == tuned["x"]


def test_safe_weights_withstand_the_charges_on_a_maximum_s_terms(examples):
    assert len(objectives(library.compile(examples / "cyclic_bandwidth.mzn"), reads=5)) >= 4
