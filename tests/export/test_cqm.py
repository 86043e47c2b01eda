"""`export --format cqm` and `Compiled.cqm`, judged by the checker of the user's model."""

import json

import dimod
import pytest

import mzn_qubo
from mzn_qubo.cli.main import main
from tests.constrained.enumeration import feasible_samples
from tests.samplers.models import BEST_LOAD, KNAPSACK, queens

WIDE = """
var 1..900: x :: output_var; var 1..900: y :: output_var;
constraint int_lin_le([1, 2], [x, y], 1000); solve satisfy;
"""


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


def test_the_feasible_samples_are_the_solutions(write):
    compiled = mzn_qubo.compile(write("queens.fzn", queens(6)))
    decoded = [compiled.decode_cqm(sample) for sample in feasible_samples(compiled.cqm)]
    assert len({tuple(one.values.values()) for one in decoded}) == 4 and all(one.valid for one in decoded)
    assert len(compiled.cqm.discrete) == 6 and "q0=3" in compiled.cqm.variables
    assert "not a valid code" in compiled.decode_cqm(dict.fromkeys(compiled.cqm.variables, 1)).broken[0]


def test_the_least_energy_is_the_optimum(write):
    compiled = mzn_qubo.compile(write("knapsack.fzn", KNAPSACK))
    samples = dimod.ExactCQMSolver().sample_cqm(compiled.cqm)
    assert compiled.decode_cqm(samples.filter(lambda row: row.is_feasible).first.sample).objective == BEST_LOAD
    assert not compiled.decode_cqm(samples.first.sample).valid


@pytest.mark.parametrize("form", ["SampleSet", "list"])
def test_an_exported_cqm_loads_in_dimod_and_its_samples_decode(write, tmp_path, capsys, form):
    exported = str(tmp_path / "wide.cqm")
    assert main(["export", write("wide.fzn", WIDE), "-o", exported]) == 0
    assert "2 variables, 1 constraints" in capsys.readouterr().out
    with open(exported, "rb") as file:
        cqm = dimod.CQM.from_file(file)
    samples = [{"y": 300.0, "x": 400.0}, {"y": 300.0, "x": 401.0}]
    assert [cqm.check_feasible(sample) for sample in samples] == [True, False]
    stored = dimod.SampleSet.from_samples_cqm(samples, cqm).to_serializable() if form == "SampleSet" else samples
    assert main(["decode", exported, write("samples.json", json.dumps(stored)), "--json"]) == 0
    printed = capsys.readouterr()
    assert [json.loads(line)["values"] for line in printed.out.splitlines()] == [{"x": 400, "y": 300}, None]
    assert not printed.err


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('{"x": 1}', "lacks the variable `y`"),
        ('{"x": 1, "y": 2.5}', "takes a whole number"),
        ('{"x": 1, "y": NaN}', "takes a whole number"),
        ("[[1, 2]]", "must map each"),
        ("[]", "holds no samples"),
        ("0 1", "not valid JSON"),
    ],
)
def test_bad_samples_are_explained(write, tmp_path, capsys, text, fault):
    exported = str(tmp_path / "wide")
    assert main(["export", write("wide.fzn", WIDE), "-o", exported, "--format", "cqm"]) == 0
    assert main(["decode", exported, write("samples.json", text)]) != 0
    assert fault in capsys.readouterr().err


def test_an_option_of_the_qubo_is_warned_of(write, tmp_path, capsys):
    assert main(["export", write("wide.fzn", WIDE), "-o", str(tmp_path / "wide.cqm"), "--penalty", "5"]) == 0
    assert "--penalty has no effect" in capsys.readouterr().err
