"""The Qubo as its callers see it: laziness, matrices, decoding, reports and limits."""

import json
import subprocess
import sys

import numpy as np
import pytest

from mzn_qubo import limits
from mzn_qubo.errors import QuboError
from mzn_qubo.options import Options
from mzn_qubo.program import AllDifferent, Circuit, Domain, Forbid, Linear, Program, Tuples
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.decoding import Decoder
from mzn_qubo.qubo.report import report_of
from mzn_qubo.qubo.weights.adaptive import AdaptiveWeights
from tests.qubo.ground import ENCODINGS
from tests.qubo.programs import assignment, knapsack, minimising, over, queens, requiring, salesman, table
from tests.random_programs import normal_program


def noise(qubo, count=4):
    return np.random.default_rng(0).integers(0, 2, (count, qubo.bits))


def test_encoding_imports_and_builds_nothing():
    code = (
        "import sys, mzn_qubo.qubo; mzn_qubo.qubo.encode(None, None);"
        "print([name for name in sys.modules if name.startswith(('mzn_qubo.qubo.', 'dimod'))])"
    )
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert imported.strip() == "['mzn_qubo.qubo.variant', 'mzn_qubo.qubo.model']"


@pytest.mark.parametrize("program", [*map(normal_program, range(20)), knapsack(20, 2, 0), assignment(9, 0), Program()])
def test_the_matrix_is_the_weighted_sum_of_the_factored_terms(program):
    qubo = encode(program, Options())
    weighted, samples = qubo.assembly.weighted, noise(qubo)
    weights = np.arange(1, len(weighted) + 1)
    matrix = qubo.expand(weights)
    values = np.array([[penalty.value(bits) for penalty in weighted] for bits in samples])
    wanted = values @ weights + [qubo.assembly.objective.sum.value(bits) for bits in samples]
    assert (qubo.energies(samples) == values).all()
    assert matrix.energies(samples).tolist() == wanted.tolist()
    assert matrix.to_bqm(qubo.labels).energies((samples, qubo.labels)).tolist() == wanted.tolist()
    pairs = list(zip(matrix.rows, matrix.columns, strict=True))
    assert pairs == sorted(set(pairs))
    assert (matrix.rows < matrix.columns).all() and matrix.quadratic.all()
    assert set(pairs) <= set(zip(*qubo.couplings(), strict=True))
    adaptive = AdaptiveWeights(qubo)
    adaptive.update(samples)
    assert (adaptive.weights > 0).all()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_bits_decode_into_the_domains_also_from_stored_data(encoding):
    for program in map(normal_program, range(20)):
        qubo = encode(program, Options(encoding=encoding))
        stored = Decoder.from_data(json.loads(json.dumps(qubo.decoder.as_data())))
        for bits in noise(qubo):
            assert all(value in domain for value, domain in zip(qubo.decode(bits), program.domains, strict=True))
            assert stored.read(bits) == qubo.decoder.read(bits)
            assert not stored.invalid(qubo.lift(qubo.decode(bits)))


def test_repair_completes_a_permutation():
    qubo = encode(requiring(over(*[range(3)] * 3), AllDifferent((0, 1, 2))), Options())
    bits = [0, 0, 0, 1, 0, 1, 1, 0, 0]
    assert qubo.decode(bits) == [1, 2, 0]
    assert qubo.decoder.invalid(bits) == [0, 1]


@pytest.mark.parametrize(("encoding", "bits"), [("domain-wall", [0, 1]), ("unary", [1, 1, 0])])
def test_invalid_codes_are_named(encoding, bits):
    qubo = encode(over([0, 1, 3]), Options(encoding=encoding))
    assert qubo.decoder.invalid(bits + [0] * (qubo.bits - len(bits))) == [0]


def test_repair_makes_a_circuit_of_any_position_matrix():
    program = salesman(7, 0)
    qubo = encode(program, Options())
    for bits in [*noise(qubo), np.zeros(36)]:
        assert not program.broken(qubo.decode(bits))
        assert qubo.decoder.invalid(bits) == list(range(7))


def test_bad_samples_and_damaged_maps_are_refused():
    qubo = encode(queens(4), Options())
    with pytest.raises(ValueError, match="16 bits"):
        qubo.decode([0] * 15)
    with pytest.raises(ValueError, match="outside"):
        Decoder.from_data({**qubo.decoder.as_data(), "bits": 15})


def test_labels_are_readable_and_distinct():
    program = requiring(over(*[range(3)] * 5), Linear((1,) * 5, tuple(range(5)), "<=", 3))
    program.encodings = dict(enumerate([*ENCODINGS[2:], "unary"]))
    program.names[4] = "x[3]"
    assert encode(program, Options(encoding="compact")).labels == [
        *("x[0]=0", "x[0]=1", "x[0]=2", "x[1]>=1", "x[1]>=2", "x[2].bit0", "x[2].bit1"),
        *("x[3].unit0", "x[3].unit1", "x[3].unit0#9", "x[3].unit1#10", "Linear[0].slack0"),
    ]


@pytest.mark.parametrize("encoding", ["auto", "binary"])
@pytest.mark.parametrize("program", [*map(normal_program, range(12)), salesman(5, 0), Program()])
def test_the_report_accounts_for_every_bit(program, encoding):
    qubo = encode(program, Options(encoding=encoding))
    report, bqm = report_of(qubo), qubo.expand().to_bqm()
    assert sum(cost.bits for cost in (*report.variables, *report.constraints)) == report.bits == bqm.num_variables
    assert [bit for block in report.blocks for bit in range(block.start, block.stop)] == list(range(report.bits))
    assert report.couplers == bqm.num_interactions <= sum(cost.terms for cost in report.constraints)
    assert report.max_degree == max(map(bqm.degree, bqm.variables), default=0)
    assert (
        encode(program, Options(encoding=encoding)).statistics().items()
        <= json.loads(json.dumps(report.as_dict())).items()
    )


def test_statistics_leave_out_what_is_dear():
    large = encode(assignment(40, 0), Options())
    assert large.statistics() == {"bits": 1600}
    assert "expansion" not in vars(large)
    assert encode(queens(300), Options()).statistics() == {}
    assert encode(over(range(10**9)), Options(encoding="unary")).statistics() == {}


@pytest.mark.parametrize("encoding", ["one-hot", "domain-wall", "unary"])
def test_a_register_past_the_limit_is_refused_by_name(encoding):
    with pytest.raises(
        QuboError, match=rf"`x\[0\]` has 2,000,001 values, too many for --encoding {encoding}.*\n.*auto"
    ):
        encode(over(range(2_000_001)), Options(encoding=encoding)).expand()


@pytest.mark.parametrize("encoding", ["auto", "binary"])
def test_a_table_over_a_huge_domain_is_refused_by_name(encoding):
    program = requiring(over(range(10**12), range(3), range(3)), Tuples((0, 1, 2), ((5, 1, 1),)))
    with pytest.raises(QuboError, match=r"`x\[0\]` has 1,000,000,000,000 values.*\n.*--sampler anneal"):
        encode(program, Options(encoding=encoding)).expand()


@pytest.mark.parametrize(
    ("program", "culprit"),
    [
        (over(*[range(2000)] * 60), r"the register of `x\[50\]`"),
        (
            requiring(over(*[range(2)] * 2000), *(Linear((1,) * 2000, tuple(range(2000)), "<=", k) for k in range(60))),
            "Linear over `x",
        ),
        (
            requiring(
                over(*(Domain.between(1, 480).without(node) for node in range(1, 481))), Circuit(tuple(range(480)))
            ),
            "the circuit over `x`",
        ),
    ],
)
def test_too_many_terms_are_refused_before_they_are_expanded(program, culprit):
    with pytest.raises(QuboError, match=rf"{culprit}.*limit {limits.EXPANDED_TERMS:,}.*\n.*--sampler anneal"):
        encode(program, Options(encoding="one-hot")).expand()


def test_loss_of_float_exactness_is_detected_and_named():
    def matrix(size):
        program = requiring(over(range(4), range(4)), Linear((5, 7), (0, 1), "==", 12))
        requiring(program, Forbid((0,), table(program, (0,), [0, 0, 0, 1])))
        return encode(program, Options(encoding="compact")).expand(size)

    assert matrix(10**12).exact
    assert not matrix(10**15).exact
    assert "Linear over `x[0]`, `x[1]`" in matrix(10**15).inexactness
    assert "the objective" in encode(minimising(over(range(2)), [0], [2**53 + 1]), Options()).expand().inexactness
