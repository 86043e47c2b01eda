"""Each format, read back by a reader that shares nothing with its writer."""

import io
import json
import os
from itertools import product
from pathlib import Path

import dimod
import numpy as np
import pytest
import scipy.io

from mzn_qubo.errors import QuboError
from mzn_qubo.export.formats import FORMATS, Format
from mzn_qubo.files.atomic import replacing
from mzn_qubo.qubo.matrix.sparse import Matrix

MODEL = "var 0..5: x :: output_var; var 0..3: y :: output_var; constraint int_lin_le([2,3],[x,y],9); solve maximize x;"


def commented_offset(text):
    return float(next(line for line in text.splitlines() if line[1:].startswith(" offset ")).split()[-1])


def read_json(text):
    bqm = dimod.BQM.from_serializable(json.loads(text))
    assert bqm.vartype is dimod.BINARY
    return bqm.num_variables, lambda x: bqm.energy(dict(enumerate(x)))


def read_ising(text):
    bqm = dimod.BQM.from_serializable(json.loads(text))
    assert bqm.vartype is dimod.SPIN
    return bqm.num_variables, lambda x: bqm.energy(dict(enumerate(2 * x - 1)))


def read_lp(text):
    cqm = dimod.lp.loads(text)
    assert list(cqm.variables) == [f"x{bit}" for bit in range(len(cqm.variables))]
    assert all(cqm.vartype(variable) is dimod.BINARY for variable in cqm.variables)
    return len(cqm.variables), lambda x: cqm.objective.energy({f"x{bit}": value for bit, value in enumerate(x)})


def read_mtx(text):
    square = scipy.io.mmread(io.StringIO(text)).toarray()
    return len(square), lambda x: x @ square @ x + commented_offset(text)


def read_qubo(text):
    program, *lines = (line.split() for line in text.splitlines() if not line.startswith("c"))
    size, nodes, couplers = map(int, program[3:])
    entries = [(int(i), int(j), float(bias)) for i, j, bias in lines]
    assert program[:3] == ["p", "qubo", "0"]
    assert [int(np.sign(j - i)) for i, j, _ in entries] == [0] * nodes + [1] * couplers
    return size, lambda x: sum(bias * x[i] * x[j] for i, j, bias in entries) + commented_offset(text)


READERS = {"json": read_json, "ising": read_ising, "lp": read_lp, "mtx": read_mtx, "qubo": read_qubo}


def matrix_of(linear, couplers, offset):
    rows, columns = (np.array([pair[side] for pair in couplers], np.int32) for side in (0, 1))
    return Matrix(np.array(linear, float), rows, columns, np.array(list(couplers.values()), float), offset)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    ("linear", "couplers", "offset"),
    [
        ([3, -2, 0, 5, 0], {(0, 1): -7, (0, 3): 4, (1, 2): 1}, -11),
        ([-1, 0], {}, 0),
        ([2**-20, -0.25], {(0, 1): -(2**-18)}, 0.5),
        ([10**15 + 1, -3], {(0, 1): -(10**15) - 7}, 10**14 + 3),
    ],
)
def test_every_energy_survives(name, linear, couplers, offset):
    bits, energy = READERS[name]("".join(FORMATS[name].write(matrix_of(linear, couplers, offset))))
    assert bits == len(linear)
    for x in map(np.array, product((0, 1), repeat=bits)):
        assert energy(x) == offset + x @ linear + sum(bias * x[i] * x[j] for (i, j), bias in couplers.items())


@pytest.mark.parametrize("name", FORMATS)
def test_the_suffix_or_the_flag_chooses_the_format(desk, name):
    bqm = desk.export("m.fzn", MODEL)
    Path("m.fzn").write_text(MODEL)
    desk.run("export", "m.fzn", "-o", f"suffix.{name}")
    desk.run("export", "m.fzn", "-o", "flag.json", "--format", name)
    assert Path("flag.json").read_text() == Path(f"suffix.{name}").read_text()
    bits, energy = READERS[name](Path("flag.json").read_text())
    for x in np.random.default_rng(0).integers(0, 2, (20, bits)):
        assert energy(x) == bqm.energy(dict(enumerate(x)))


def test_ising_fields_that_would_round_are_refused():
    with pytest.raises(QuboError, match="exact in float64"):
        list(FORMATS["ising"].write(matrix_of([2**53 - 1, 0], {(0, 1): 1}, 0)))


def test_coefficients_that_would_round_are_refused(desk):
    Path("m.fzn").write_text(
        "var 0..9: x :: output_var; var 0..9: y :: output_var; var 0..9: z :: output_var; var 0..9: w :: output_var;"
        "constraint int_lin_le([1000000007,2000000011,1500000001,1700000009],[x,y,z,w],21000000000);"
        "var int: cost; constraint int_lin_eq([1000000000000001,3,-1],[x,y,cost],0); solve maximize cost;"
    )
    assert "float64" in desk.run("export", "m.fzn", "-o", "q.json", status=1).err
    assert os.listdir() == ["m.fzn"]
    assert json.loads(desk.run("inspect", "m.fzn", "--json").out)["exactInFloat"] is False


def test_a_failed_export_leaves_both_old_files(desk, monkeypatch):
    def failing(matrix):
        yield "half"
        raise OSError(28, "No space left on device")

    desk.export("m.fzn", MODEL)
    Path("m.fzn").write_text(MODEL.replace("9", "8"))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.setitem(FORMATS, "json", Format(".json", failing))
    assert "cannot write q.json: No space" in desk.run("export", "m.fzn", "-o", "q.json", status=1).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("output", "words"), [("m.fzn", "would be overwritten"), ("no/q.json", "does not exist"), (".", "regular file")]
)
def test_a_bad_target_is_refused(desk, output, words):
    Path("m.fzn").write_text(MODEL)
    assert words in desk.run("export", "m.fzn", "-o", output, status=1).err
    assert Path("m.fzn").read_text() == MODEL


def test_replacing_keeps_a_link_and_the_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    with replacing(link) as file:
        file.write(b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o600)


def test_a_suffix_of_no_format_is_warned_of(desk, examples):
    assert (
        "q.csv says no format, so it gets dimod's JSON"
        in desk.run("export", examples / "queens.mzn", "-o", "q.csv").err
    )
    assert not desk.run("export", examples / "queens.mzn", "-o", "q.csv", "--format", "lp").err
