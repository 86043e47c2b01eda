import sys
import threading
from contextlib import closing

import numpy as np
import pytest

from mzn_qubo import samplers
from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Domain, Program, Sum
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat import landscape, local, selection
from tests.random_programs import normal_program, solutions
from tests.samplers.models import BEST_LOAD, KNAPSACK, WORTHS, qubo_of, queens, sampler_of, solve

LOCAL = ["neal", "tabu", "sqa", "decompose"]


@pytest.fixture
def calls(monkeypatch):
    """The BQM and the parameters of each call to neal."""
    calls = []

    class Spy(local.Neal.kind):
        def sample(self, bqm, **parameters):
            calls.append((bqm, parameters))
            return super().sample(bqm, **parameters)

    monkeypatch.setattr(local.Neal, "kind", Spy)
    return calls


def rounds(sampler, count):
    with closing(sampler):
        return [sampler.sample() for _ in range(count)]


@pytest.mark.parametrize("name", LOCAL)
def test_solves_queens_and_a_knapsack(name):
    run = solve(queens(8), sampler=name, sub_size=30)
    assert len(run.solutions) == 1
    assert run.statistics["foundBy"] == name
    with closing(sampler_of(KNAPSACK, sampler=name)) as sampler:
        bests = (sample for _ in range(20) for sample in sampler.sample() if not sample.violation)
        assert any(sample.values[: len(WORTHS)] @ np.array(WORTHS) == BEST_LOAD for sample in bests)


@pytest.mark.parametrize("name", LOCAL)
def test_a_seed_of_64_bits_repeats_and_every_bit_counts(name):
    first, again, other = (
        rounds(sampler_of(queens(10), sampler=name, seed=seed), 2) for seed in (2**64 - 1, 2**64 - 1, 2**63 - 1)
    )
    assert first == again != other


@pytest.mark.parametrize("seed", range(20))
def test_samples_say_truly_what_they_break_and_cost(seed):
    program, options = normal_program(seed), Options(sampler="neal", sampler_params={"num_sweeps": 20}, reads=8)
    (found,) = rounds(samplers.open_sampler(encode(program, options), options, Monitor()), 1)
    (sample,) = found
    assert list(sample.values) == program.derive(sample.values)
    assert sample.violation == len(program.broken(sample.values))
    assert (sample.violation == 0) == (tuple(sample.values) in solutions(program))
    assert sample.objective == (program.objective.value(sample.values) if program.objective else 0)


def test_all_solutions_gives_every_distinct_valid_read():
    (found,) = rounds(sampler_of(queens(5), sampler="neal", all_solutions=True, reads=200), 1)
    assert len(found) == len({tuple(sample.values) for sample in found}) == 10
    assert not any(sample.violation for sample in found)


def test_few_of_many_reads_are_decoded(monkeypatch):
    qubo = qubo_of(queens(8))
    (good,) = next(found for found in rounds(sampler_of(queens(8), sampler="neal"), 3) if not found[0].violation)
    reads = np.random.default_rng(0).integers(2, size=(2000, qubo.bits), dtype=np.int8)
    reads[1234] = qubo.lift(good.values)
    decoded, decode = [], qubo.decode
    monkeypatch.setattr(qubo, "decode", lambda bits: decoded.append(bits) or decode(bits))
    assert selection.select(qubo, reads, qubo.safe_weights(), every=False) == [(good, 1234)]
    assert len(decoded) == 1
    selection.select(qubo, reads, qubo.safe_weights(), every=True)
    assert len(decoded) < 500


def test_rounds_grow_unless_the_user_fixes_them(calls):
    rounds(sampler_of(queens(6), sampler="neal"), 3)
    sweeps = [len(parameters["beta_schedule"]) for _, parameters in calls]
    assert sweeps[0] < sweeps[1] < sweeps[2]
    rounds(sampler_of(queens(6), sampler="neal", reads=3, sampler_params="num_sweeps=7,beta_range=[1,2]"), 2)
    assert [(p["num_reads"], p["num_sweeps"], p["beta_range"]) for _, p in calls[3:]] == [(3, 7, [1, 2])] * 2


@pytest.mark.parametrize("penalty", ["safe", 3])
def test_given_weights_are_kept(calls, penalty):
    rounds(sampler_of(KNAPSACK, sampler="neal", penalty=penalty), 3)
    assert [bqm for bqm, _ in calls] == [qubo_of(KNAPSACK, penalty=penalty).expand().to_bqm()] * 3


def test_automatic_weights_change(calls):
    rounds(sampler_of(KNAPSACK, sampler="neal"), 5)
    assert any(bqm != calls[0][0] for bqm, _ in calls)


def test_a_hint_is_the_first_state(calls):
    sampler = sampler_of(queens(4), sampler="neal")
    hint = [2, 4, 1, 3]
    sampler.start_from(hint)
    rounds(sampler, 2)
    assert sampler.qubo.decode(calls[0][1]["initial_states"][0][0])[:4] == hint


def test_sqa_has_a_transverse_field():
    backend = samplers.open_backend("sqa", Options(), Monitor())
    matrix = qubo_of(queens(4)).expand()
    settings = backend.settings(matrix, 1, None)
    assert settings["Hd_field"][0] > 0 == settings["Hd_field"][-1]
    assert len(settings["Hd_field"]) == settings["num_sweeps"]


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("neal", "beta_schedule_type=custom,beta_schedule=[0.5,1,2,4,8]"),
        ("neal", "num_sweeps_per_beta=7,seed=3"),
        ("sqa", "num_sweeps=200,num_sweeps_per_beta=2"),
        ("tabu", "timeout=5,tenure=3"),
    ],
)
def test_our_defaults_give_way_to_the_users_parameters(name, parameters):
    assert solve(queens(4), sampler=name, sampler_params=parameters).solutions


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sampler": "neal", "sampler_params": "num_sweps=5"}, "no parameter `num_sweps`.*Did you mean `num_sweeps`"),
        ({"sampler": "tabu", "sampler_params": "xyz=5"}, "tabu has no parameter `xyz`.*It takes: .*tenure"),
        ({"sampler": "decompose", "sampler_params": "xyz=5"}, "tabu has no parameter `xyz`"),
        ({"sampler": "anneal", "sampler_params": "num_sweeps=5"}, "anneal has no parameter `num_sweeps`"),
        ({"sampler": "neal", "sampler_params": "num_sweeps=many"}, "`num_sweeps` .* cannot be `many`"),
        ({"sampler": "neal", "sampler_params": "beta_range=[1]"}, "neal refused its parameters: 'beta_range'"),
        ({"sampler": "neal", "sampler_params": "num_reads=2", "reads": 3}, "--reads and `num_reads` .* disagree"),
        ({"sampler": "neal", "reads": 10**9}, "too many for one round"),
    ],
)
def test_bad_parameters_are_refused_by_name(options, message):
    with pytest.raises(QuboError, match=message):
        rounds(sampler_of(queens(4), **options), 1)


def test_tabu_refuses_a_matrix_too_large_to_be_dense(monkeypatch):
    monkeypatch.setattr(local, "TABU_BITS", 10)
    assert "--sampler decompose" in str(solve(queens(6), sampler="tabu").error)


def test_a_round_that_cannot_be_interrupted_is_abandoned(monkeypatch):
    monitor, release = Monitor(), threading.Event()

    class Endless(local.Neal.kind):
        def sample(self, bqm, **parameters):
            monitor.cancel()
            assert release.wait(30)

    monkeypatch.setattr(local.Neal, "kind", Endless)
    run = solve(queens(4), monitor, sampler="neal")
    release.set()
    assert (run.error, run.outcome.status.value) == (None, "UNKNOWN")


def test_a_large_matrix_is_sampled_in_another_process_to_the_same_effect(monkeypatch):
    def three_rounds(name, monitor):
        return rounds(sampler_of(KNAPSACK, monitor, sampler=name, seed=4), 3)

    names, monitor = ("neal", "tabu", "sqa"), Monitor()
    here = [three_rounds(name, Monitor()) for name in names]
    monkeypatch.setattr(local, "LARGE", 0)
    monkeypatch.setattr(Matrix, "to_bqm", None)
    assert [three_rounds(name, monitor) for name in names] == here


@pytest.mark.parametrize("name", [*LOCAL, "dimod:ExactSolver"])
def test_no_bits(name):
    program, options = Program(), Options(sampler=name)
    program.objective = Sum((3,), (program.variable(Domain.between(7, 7)),))
    sampler = samplers.open_sampler(encode(program, options), options, Monitor())
    assert rounds(sampler, 1) == [[samplers.Sample([7], 0, 21)]]
    assert sampler.exhausted


@pytest.mark.parametrize("name", LOCAL)
def test_one_bit_and_no_energy(name):
    run = solve("var bool: b :: output_var; solve satisfy;", sampler=name, solutions=2)
    assert {solution.values["b"] for solution in run.solutions} == {False, True}


def test_without_the_extension_neal_stands_in_and_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "mzn_qubo.samplers.anneal", None)
    run = solve(queens(4))
    assert run.statistics["foundBy"] == "neal"
    assert "falling back to neal" in run.monitor.warnings[0]


def test_flip_costs_are_differences_of_energy():
    generator = np.random.default_rng(1)
    rows, columns = (part.astype(np.int32) for part in np.triu_indices(7, 1))
    matrix = Matrix(generator.normal(size=7), rows, columns, generator.normal(size=len(rows)), 2.0)
    read = generator.integers(2, size=7, dtype=np.int8)
    flipped = matrix.energies(read ^ np.eye(7, dtype=np.int8))
    assert landscape.flip_costs(matrix, read) == pytest.approx(flipped - matrix.energies(read))
