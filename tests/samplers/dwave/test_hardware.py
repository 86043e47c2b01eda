"""What the QPU and its simulation share, and what only the simulation does."""

import itertools
import threading
from contextlib import closing

import dwave.graphs
import numpy as np
import pytest
from dwave.cloud.solver import StructuredSolver

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import from_mapping
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers import encode_for_sampler, open_backend
from mzn_qubo.samplers.dwave.embedding import torque
from mzn_qubo.samplers.dwave.embedding.chip import Chip
from mzn_qubo.samplers.dwave.embedding.cliques import Cliques
from mzn_qubo.samplers.dwave.embedding.placement import Placement
from tests.samplers.dwave import standin
from tests.samplers.models import qubo_of, queens, solve


def random_matrix(seed, bits, density=1.0, scale=1.0):
    random = np.random.default_rng(seed)
    rows, columns = (ends.astype(np.int32) for ends in np.triu_indices(bits, 1))
    kept = random.random(len(rows)) < density
    linear, quadratic = (scale * random.choice([-3, -2, -1, 1, 2, 3], count) for count in (bits, kept.sum()))
    return Matrix(linear, rows[kept], columns[kept], quadratic, 0.0)


def least_energy(matrix):
    return matrix.energies(list(itertools.product((0, 1), repeat=matrix.bits))).min()


def for_parts(name, bits, **options):
    backend = open_backend(name, from_mapping(options), Monitor())
    backend.prepare_parts(bits)
    return closing(backend)


@pytest.mark.parametrize("graph", [dwave.graphs.pegasus_graph(6), dwave.graphs.zephyr_graph(3)], ids=["P6", "Z3"])
@pytest.mark.parametrize("density", [0, 0.1, 1])
def test_a_trimmed_clique_keeps_the_energies_and_its_chains_whole(graph, density):
    import networkx

    (clique,) = Cliques(Chip("small", graph), 36, lambda search, *given: search(*given)).take(36, 1)
    matrix = random_matrix(1, 30, density)
    placement = clique.trimmed(matrix)
    assert len(placement.qubits) < clique.lengths[:30].sum() or density == 1
    for bit in range(30):
        assert networkx.is_connected(graph.subgraph(placement.qubits[placement.owners == bit].tolist()))
    problem = placement.embed(matrix, torque.chain_strengths(matrix))
    assert all(graph.has_edge(*pair) for pair in problem.qubits[problem.couplers].tolist())
    reads = np.random.default_rng(0).integers(2, size=(20, 30), dtype=np.int8)
    physical = problem.to_bqm().energies((placement.spins(reads), range(len(problem.qubits))))
    assert np.ptp(physical - matrix.energies(reads)) < 1e-9


def test_couplers_to_bits_at_rest_do_not_tear_a_chain():
    """Shared evenly, the fields would differ along each chain of a one-hot code by as much as the couplings."""
    rows, columns = (ends.astype(np.int32) for ends in np.triu_indices(24, 1))
    matrix = Matrix(np.full(24, -1.0), rows, columns, np.full(len(rows), 2.0), 0.0)
    with for_parts("chip", 24) as backend:
        placement = backend.cliques.take(24, 1)[0]
    problem = placement.embed(matrix, np.zeros(24))
    pulls = np.bincount(problem.couplers.ravel(), problem.couplings.repeat(2))
    assert np.ptp(problem.fields - pulls) < 0.2 * np.ptp(pulls)


def test_the_chains_of_a_dense_cut_hold():
    rows, columns = (ends.astype(np.int32) for ends in np.triu_indices(48, 1))
    with for_parts("chip", 48, reads=10) as backend:
        backend.draw_parts([Matrix(np.full(48, -47.0), rows, columns, np.full(len(rows), 2.0), 0.0)], 1.0)
    assert backend.monitor.statistics["chainBreakFraction"] < 0.3


def test_bits_that_attract_are_not_taken_to_rest_at_0():
    """All 0 balances (x0 + ... + x5 - x6 - ... - x11)^2, but most of its minima have many bits set."""
    signs = np.repeat([1.0, -1.0], 6)
    rows, columns = (ends.astype(np.int32) for ends in np.triu_indices(12, 1))
    matrix = Matrix(np.full(12, 0.5), rows, columns, 2 * signs[rows] * signs[columns], 0.0)
    assert torque.usual_spin(matrix) == 0


def test_chains_vote():
    placement = Placement(np.arange(6), np.array([0, 0, 0, 1, 1, 2]), np.zeros((0, 2), int))
    reads, broken = placement.unembed(np.array([[-1, 1, 1, 1, -1, -1], [-1, -1, -1, -1, -1, 1]]))
    assert (reads.tolist(), broken) == ([[1, 1, 0], [0, 0, 1]], 2)


@pytest.mark.parametrize("name", ["chip", "qpu"])
def test_parts_share_a_call_and_each_is_scaled_by_itself(name):
    parts = [random_matrix(seed, 8 - seed, scale=1000.0**seed) for seed in range(3)]
    with for_parts(name, 8) as backend:
        for call in (1, 2):
            drawn = backend.draw_parts(parts, 1.0)
            assert [part.energies(reads).min() for part, reads in zip(parts, drawn, strict=True)] == list(
                map(least_energy, parts)
            )
            assert backend.monitor.statistics["problems"] == call


def test_parts_beyond_the_capacity_take_another_call_within_the_budget(server):
    with for_parts("qpu", 12, access_budget=0.05, reads=20) as backend:
        capacity = backend.capacity(12)
        drawn = backend.draw_parts([random_matrix(0, 12)] * (3 * capacity), 1.0)
    assert capacity > 1 and len(server.problems) == 2 and "--access-budget" in backend.spent
    assert [len(reads) for reads in drawn] == [20] * 2 * capacity + [0] * capacity
    assert set(server.problems[0].model.variables) == set(server.problems[1].model.variables)


@pytest.mark.parametrize("fault", ["fail", "queue"])
def test_parts_already_paid_for_survive_a_failure_or_a_cancellation(server, fault):
    server.faults[1] = fault
    with for_parts("qpu", 12, reads=5) as backend:
        capacity = backend.capacity(12)
        if fault == "queue":
            threading.Thread(target=lambda: (server.queued.wait(30), backend.monitor.cancel())).start()
        drawn = backend.draw_parts([random_matrix(0, 12)] * (3 * capacity), 1.0)
    assert [len(reads) for reads in drawn] == [5] * capacity + [0] * 2 * capacity
    assert [problem.status for problem in server.problems] == [
        "COMPLETED",
        "FAILED" if backend.failure else "CANCELLED",
    ]
    assert bool(backend.failure) == (fault == "fail")


def test_a_call_that_would_be_back_after_the_time_limit_is_not_made(server):
    server.delay = 0.5
    with for_parts("qpu", 8, reads=5) as backend:
        backend.draw_parts([random_matrix(0, 8)], 1.0)
        backend.monitor.remaining = lambda: 0.3
        (reads,) = backend.draw_parts([random_matrix(0, 8)], 1.0)
    assert (len(reads), len(server.problems)) == (0, 1) and "time limit" in backend.spent


@pytest.mark.parametrize("reverses", [True, False])
def test_a_start_is_annealed_in_reverse_where_the_solver_can(server, reverses):
    server.solvers["pegasus"] = standin.qpu("pegasus", reverses=reverses)
    with for_parts("qpu", 8, annealing_time=30) as backend:
        backend.draw_parts([random_matrix(0, 8)] * 2, 1.0, [np.ones((1, 8), np.int8), np.zeros((1, 8), np.int8)])
    (problem,) = server.problems
    assert backend.reverses == ("initial_state" in problem.params) == reverses
    if reverses:
        assert problem.params["anneal_schedule"] == [[0, 1], [10, 0.45], [20, 0.45], [30, 1]]
        assert {problem.params["initial_state"][qubit] for qubit in problem.model.variables} == {-1, 1}


def test_the_simulation_stays_near_a_start_and_takes_150_bits():
    part = random_matrix(0, 150)
    with for_parts("chip", 150, reads=5) as backend:
        assert backend.capacity(150) == 2
        (forward,) = backend.draw_parts([part], 1.0)
        (reverse,) = backend.draw_parts([part], 1.0, [forward[:1]])
    assert 0 < (reverse != forward[0]).mean() < (forward[1:] != forward[0]).mean() / 2


def test_parts_too_large_for_the_chip():
    with pytest.raises(QuboError, match="lower --sub-size"):
        for_parts("chip", 200)


def test_noise_is_seeded_and_hides_what_is_finer():
    fine = Matrix(np.array([1000.0, *[1.0] * 11]), np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0), 0.0)

    def shares_of_ones(**options):
        with for_parts("chip", 12, **options) as backend:
            return backend.draw_parts([fine], 1.0)[0][:, 1:].mean(axis=0)

    noisy = shares_of_ones(sampler_params="noise=0.2")
    assert (noisy == shares_of_ones(sampler_params="noise=0.2")).all()
    assert np.ptp(noisy) > 0.6 > 0.3 > np.ptp(shares_of_ones(sampler_params="noise=0"))


@pytest.mark.parametrize("qubits", [1, 30, 700, 5000])
def test_the_simulated_access_time_is_oceans_estimate(server, qubits):
    estimate = StructuredSolver(None, server.solvers["pegasus"]).estimate_qpu_access_time
    with for_parts("chip", 1, annealing_time=50) as backend:
        assert 1e6 * backend.cost(qubits, 80, False) == pytest.approx(estimate(qubits, 80, 50), rel=0.01)


def test_the_simulation_says_what_it_is_and_contacts_nothing(server):
    run = solve(queens(5), sampler="chip", sampler_params="topology=zephyr")
    figures = run.statistics
    assert run.solutions and not server.requests
    assert (figures["dwaveSolver"], figures["problems"], figures["reads"]) == ("simulated Zephyr Z12", 1, 100)
    assert figures["rawValidReads"] > 0 and figures["chainBreakFraction"] < 0.2
    assert figures["simulatedAccessTime"] > 0.015 and "accessTime" not in figures


@pytest.mark.parametrize(("given", "message"), [("noise=-1", "takes 0 to 1"), ("topology=ring", "pegasus or zephyr")])
def test_bad_parameters_of_the_simulation(given, message):
    assert message in str(solve(queens(4), sampler="chip", sampler_params=given).error)


def selection(items):
    names = ", ".join(f"x{item}" for item in range(items))
    variables = "".join(f"var 0..1: x{item} :: output_var;" for item in range(items))
    return f"{variables} constraint int_lin_eq({[1] * items}, [{names}], 20); solve satisfy;"


@pytest.mark.parametrize(
    ("text", "name", "sparse"),
    [
        (selection(200), "qpu", True),
        (selection(200), "neal", False),
        (selection(120), "chip", False),
        (queens(14), "chip", False),
    ],
    ids=["too long a sum", "no chip", "a square that fits", "no sum to split"],
)
def test_sparse_forms_are_only_for_sums_that_no_clique_holds(text, name, sparse):
    plain, monitor = qubo_of(text, sampler=name, all_solutions=True), Monitor()
    chosen = encode_for_sampler(plain.program, plain.options, monitor)
    assert (chosen.expand().degrees().max() < plain.expand().degrees().max() / 3) == sparse
    assert ["--sampler decompose" in warning for warning in monitor.warnings] == [True] * sparse
