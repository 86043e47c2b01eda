import json
from concurrent.futures import ThreadPoolExecutor

import dimod
import dwave.graphs
import networkx
import numpy as np
import pytest
from dwave.embedding import is_valid_embedding
from matplotlib.figure import Figure

from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.dwave.embedding import Fit, cache, draw, fit, search
from mzn_qubo.samplers.dwave.embedding.chip import Chip, ideal_chip, least_qubits
from mzn_qubo.samplers.dwave.embedding.fitting import fit_on
from mzn_qubo.samplers.flat.backend import Shape
from mzn_qubo.samplers.flat.precision import precision_warning
from mzn_qubo.samplers.process.waiting import Halted
from tests.samplers.models import qubo_of, queens

SMALL = Chip("P3", dwave.graphs.pegasus_graph(3))


def shape_of(graph):
    rows, columns = np.array(sorted(map(sorted, graph.edges)), np.int32).reshape(-1, 2).T
    return Shape(len(graph), rows, columns)


@pytest.fixture(scope="module")
def ring():
    """Sparse, with a bit that is coupled to nothing."""
    graph = networkx.cycle_graph(12)
    graph.add_node(12)
    return shape_of(graph), fit_on(shape_of(graph), SMALL, 20, 2**64 - 1, lambda: False)


def test_eight_queens_fit_pegasus_and_are_drawn():
    bqm = qubo_of(queens(8)).expand().to_bqm()
    result = fit(bqm, "pegasus", 30, 0)
    assert is_valid_embedding(result.chains, list(bqm.quadratic), result.chip.graph)
    summary = json.loads(json.dumps(result.as_dict()))
    assert summary["fits"] is True
    assert summary["qubitLowerBound"] <= summary["physicalQubits"] <= 64 * summary["longestChain"]
    figure = Figure()
    draw(result, figure)
    assert len(figure.axes[0].collections[-1].get_offsets()) == result.physical_qubits


def test_a_sparse_graph_gets_shorter_chains_than_a_clique(ring):
    shape, result = ring
    assert is_valid_embedding(result.chains, search.source_graph(shape), SMALL.graph)
    assert result.physical_qubits < search.size(search.clique_chains(shape.bits, SMALL.graph, 0))


def test_the_papers_count_is_reproduced():
    """900 bits of degree 247 take 19 qubits each."""
    graph = networkx.circulant_graph(900, [*range(1, 124), 450])
    result = fit_on(shape_of(graph), ideal_chip("pegasus"), 30, 0, lambda: False)
    assert (result.fits, result.lower_bound, result.chip.qubits) == (False, 17_100, 5640)
    assert (result.physical_qubits, result.longest_chain) == (None, None)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_never_passes_an_embedding_that_exists(seed):
    """Contracting couplers gives a graph that is known to fit in all of the chip's qubits."""
    generator = np.random.default_rng(seed)
    chip = Chip("regular", networkx.random_regular_graph(3 + seed % 5, 40, seed=seed))
    minor = chip.graph
    for _ in range(seed):
        edges = list(minor.edges)
        minor = networkx.contracted_edge(minor, edges[generator.integers(len(edges))], self_loops=False)
    assert len(minor) <= least_qubits(shape_of(networkx.convert_node_labels_to_integers(minor)), chip) <= 40


def test_a_failed_search_proves_nothing():
    shape = shape_of(networkx.complete_graph(36))
    result = fit_on(shape, SMALL, 0.05, 0, lambda: False)
    assert result.fits is None and result.lower_bound <= SMALL.qubits
    assert "one may exist" in result.reason


def test_a_stopped_run_ends_the_search():
    with pytest.raises(Halted):
        fit_on(shape_of(networkx.cycle_graph(5)), SMALL, 30, 0, lambda: True)


def test_nothing_fits_in_no_qubits():
    result = fit(dimod.BQM("BINARY"), "zephyr", 1, 0)
    assert (result.fits, result.physical_qubits, result.chip.qubits) == (True, 0, 4800)
    draw(Fit(SMALL, 0, {}, ""), Figure())


@pytest.mark.parametrize(
    ("linear", "warned"), [([0, 0], False), ([1, -100], False), ([1, -5000], True), ([4999, 5000], True)]
)
def test_a_wide_range_of_coefficients_is_warned_of(linear, warned):
    nothing = np.zeros(0, np.int32)
    warning = precision_warning(Matrix(np.array(linear, float), nothing, nothing, np.zeros(0), 0))
    assert "5,000 to 1" in warning if warned else warning is None


def test_the_cache_is_keyed_by_both_graphs(ring):
    shape, damaged = ring[0], SMALL.graph.copy()
    damaged.remove_edge(*next(iter(damaged.edges)))
    cases = [(shape, SMALL), (shape._replace(bits=14), SMALL), (shape, Chip("P3", damaged))]
    assert len({cache.location(*case) for case in cases}) == 3


def test_a_damaged_cache_is_ignored(ring, tmp_path):
    (shape, result), path = ring, tmp_path / "folder" / "embedding.json"
    assert cache.load(path, shape, SMALL) is None
    cache.store(path, result.chains)
    assert cache.load(path, shape, SMALL) == result.chains
    text, chains = path.read_text(), list(result.chains.values())
    wrong = [chains[:-1], [*chains[:-1], chains[0]], [*chains[:-1], [10**6]], [*chains[:-1], []], [None] * 13, 5]
    texts = ["", text[:-9], "[]", "null", "\0\xff", text.replace('"version": 1', '"version": 2')]
    for damage in [*texts, *(json.dumps({"version": 1, "chains": each}) for each in wrong)]:
        path.write_text(damage, "latin-1")
        assert cache.load(path, shape, SMALL) is None, damage


def test_readers_among_writers_always_find_an_embedding(ring, tmp_path):
    (shape, result), path = ring, tmp_path / "cache" / "embedding.json"

    def write_then_read(_):
        cache.store(path, result.chains)
        return cache.load(path, shape, SMALL)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(write_then_read, range(64))) == [result.chains] * 64
    assert list(path.parent.iterdir()) == [path]


def test_the_cache_does_not_grow_without_end(ring, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 3)
    for name in range(6):
        cache.store(tmp_path / "cache" / f"{name}.json", ring[1].chains)
    assert len(list((tmp_path / "cache").iterdir())) == 3
