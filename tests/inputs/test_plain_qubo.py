import json

import dimod
import numpy as np
import pytest

import mzn_qubo as library
from mzn_qubo.cli.main import main

MODEL = """var 0..3: x :: output_var; var 0..2: y :: output_var; var 0..20: z;
constraint int_lin_le([2, 3], [x, y], 8); constraint int_lin_eq([3, 5, -1], [x, y, z], 0); solve maximize z;"""


@pytest.mark.parametrize("suffix", [".json", ".ising", ".qubo", ".lp", ".mtx"])
def test_each_export_is_solved_to_its_ground_state(tmp_path, suffix):
    (tmp_path / "m.fzn").write_text(MODEL)
    assert main(["export", str(tmp_path / "m.fzn"), "-o", str(tmp_path / f"q{suffix}")]) == 0
    compiled, result = library.compile(tmp_path / "m.fzn"), library.solve(tmp_path / f"q{suffix}")
    assert (result.status, result.objective) == (
        "OPTIMAL_SOLUTION",
        dimod.ExactSolver().sample(compiled.bqm).first.energy,
    )
    assert compiled.decode(result["x"]).values == {"x": 1, "y": 2}
    again = library.compile(tmp_path / f"q{suffix}")
    assert dict(again.bqm.quadratic) == dict(compiled.bqm.quadratic)
    assert again.decode(result["x"]).objective == result.objective


def test_the_json_of_solve_can_be_decoded(mzn_qubo, tmp_path, capsys):
    (tmp_path / "m.fzn").write_text(MODEL)
    main(["export", str(tmp_path / "m.fzn"), "-o", str(tmp_path / "q.qubo")])
    (tmp_path / "s.json").write_text(mzn_qubo("solve", tmp_path / "q.qubo", "--json").stdout)
    main(["decode", str(tmp_path / "q.qubo"), str(tmp_path / "s.json")])
    assert "x = 1;\ny = 2;\n" in capsys.readouterr().out


@pytest.mark.parametrize(("digits", "status"), [(2, "OPTIMAL_SOLUTION"), (16, "SATISFIED")])
def test_rounded_coefficients_prove_nothing(tmp_path, digits, status):
    bqm = dimod.BQM(np.triu(np.random.default_rng(1).normal(size=(6, 6)).round(digits)), "BINARY")
    bqm.relabel_variables({0: "a"})
    (tmp_path / "q.json").write_text(json.dumps(bqm.to_serializable()))
    result, best = library.solve(tmp_path / "q.json"), dimod.ExactSolver().sample(bqm).first
    assert (result.status, result.objective) == (status, pytest.approx(best.energy))
    assert result["x"] == {str(label): value for label, value in best.sample.items()}


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("q.qubo", "p qubo 0 2 2 1\n0 0 1\n1 1 2\n", "truncated"),
        ("q.qubo", "p qubo 0 2 1 0\n2 2 1\n", "line 2: the bits are 0 to 1"),
        ("q.qubo", "0 0 1\n", "line 1: expected `p qubo"),
        ("q.qubo", "p qubo 0 1 1 0\n0 0 nan\n", "not a number"),
        ("q.mtx", "%%MatrixMarket matrix coordinate real general\n2 3 1\n1 1 1\n", "not square"),
        ("q.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", "cannot be read"),
        ("q.lp", "Minimize\n obj: x\nSubject To\n c: x >= 1\nBinary\n x\nEnd\n", "constraints"),
        ("q.lp", "Maximize\n obj: x\nSubject To\nBinary\n x\nEnd\n", "Minimize"),
        ("q.ising", "[1]", "cannot be read"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(library.QuboError, match=words):
        library.solve(tmp_path / name)
