import json
import sys
from pathlib import Path

import numpy as np
import pytest

from mzn_qubo.export import plot
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.qubo.report import Block

MODEL = "var 0..5: x :: output_var; var 0..3: y :: output_var; constraint int_lin_le([2,3],[x,y],9); solve satisfy;"


def test_the_figures_are_those_of_the_exported_matrix(desk, examples):
    bqm = desk.export("queens.mzn", (examples / "queens.mzn").read_text())
    report = json.loads(desk.run("inspect", examples / "queens.mzn", "--json").out)
    assert (report["bits"], report["couplers"]) == (bqm.num_variables, bqm.num_interactions) == (64, 728)
    assert report["maxDegree"] == max(bqm.degrees().values())
    lines = [" ".join(line.split()) for line in desk.run("inspect", examples / "queens.mzn").out.splitlines()]
    assert {"Bits 64", "Couplers 728", "Density 36.1%", "row one-hot 8 8 64"} <= set(lines)


def test_traffic_lights_takes_at_most_40_bits(desk, examples):
    assert 0 < json.loads(desk.run("inspect", examples / "traffic_lights.mzn", "--json").out)["bits"] <= 40


def test_an_embedding_is_reported_and_drawn(desk):
    Path("m.fzn").write_text(MODEL)
    report = json.loads(desk.run("inspect", "m.fzn", "--json", "--embed", "pegasus", "--plot", "chip.png").out)
    assert report["fits"] is True
    assert report["bits"] <= report["physicalQubits"] <= report["bits"] * report["longestChain"]
    assert Path("chip.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_is_written_or_refused_before_any_work(desk, monkeypatch):
    Path("m.fzn").write_text(MODEL)
    desk.run("inspect", "m.fzn", "--plot", "m.svg")
    assert "m.fzn: " in Path("m.svg").read_text()
    assert ".png" in desk.run("inspect", "m.fzn", "--plot", "m.doc", status=1).err
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    refused = desk.run("inspect", "m.fzn", "--plot", "m.png", status=1)
    assert (refused.out, "pip install matplotlib" in refused.err) == ("", True)


@pytest.mark.parametrize("size", [2, 1000])
def test_blocks_are_labelled_as_text_and_no_coupler_is_lost(tmp_path, size):
    ends = np.array([0], np.int32), np.array([2 * size], np.int32)
    matrix = Matrix(np.zeros(3 * size), *ends, np.array([-5.0]), 0)
    blocks = [Block(f"x[{i}]", i, i + 1, "register") for i in range(2 * size)]
    figure = plot.new_figure(tmp_path / "m.png")
    plot.draw_matrix(figure, matrix, [*blocks, Block("$\\bad{$", 2 * size, 3 * size, "ancilla")], "$^$")
    figure.draw_without_rendering()
    axes = figure.axes[0]
    registers = [block.label for block in blocks] if size == 2 else ["x"]
    assert [label.get_text() for label in axes.get_yticklabels()] == [*registers, "$\\bad{$ (ancillas)"]
    assert axes.images[0].get_array().compressed().tolist() == [-5, -5]


def test_costs_are_broken_down_by_the_items_of_the_model(desk):
    Path("m.mzn").write_text("""array [1..3] of var 1..3: x; array [1..6] of var bool: b;
        constraint :: "apart" forall (i in 1..2) (x[i] != x[i + 1]);
        constraint sum (i in 1..6) ((2 * i + 1) * b[i]) <= 20;""")
    report = json.loads(desk.run("inspect", "m.mzn", "--json", "--encoding", "one-hot").out)
    total, apart = report["items"]
    slack = report["bits"] - sum(variable["bits"] for variable in report["variables"])
    assert (total["item"], total["bits"], total["terms"]) == ("m.mzn:3", slack, (6 + slack) * (5 + slack) // 2)
    assert (apart["item"], apart["penalties"], apart["bits"], apart["terms"]) == ('"apart" (m.mzn:2)', 2, 0, 6)
    assert '\n"apart" (m.mzn:2) ' in desk.run("inspect", "m.mzn").out
