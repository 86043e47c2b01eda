import io
import json

import numpy as np
import pytest
from matplotlib.figure import Figure

from mzn_qubo.batch import progress_plot
from mzn_qubo.batch.processes import Exit
from mzn_qubo.batch.stream import read_ending


def record(progress, **changes):
    found_after, objective = progress[-1] if progress else (None, None)
    settings = {"model": "$m^$.mzn", "data": None, "shared_data": [], "solver": "qubo", "options": {}, "time_limit": 9}
    ending = {"seconds": 9, "found_after": found_after, "objective": objective, "goal": "minimize"}
    return {**settings, **ending, "progress": progress, **changes}


def drawn(*records):
    figure, warnings = Figure(layout="constrained"), []
    progress_plot.draw_progress(figure, records, warnings.append)
    return figure, warnings


@pytest.mark.parametrize(("goal", "sign"), [("minimize", 1), ("maximize", -1)])
def test_the_median_counts_a_run_with_no_solution_as_the_worst(goal, sign):
    runs = [[(1, 8 * sign), (3, 2 * sign)], [(2, 5 * sign)], []]
    figure, _ = drawn(*(record(progress, goal=goal) for progress in runs))
    median = figure.axes[0].lines[-1]
    np.testing.assert_array_equal(median.get_xydata(), [(1, np.nan), (2, 8 * sign), (3, 5 * sign), (9, 5 * sign)])


def test_with_no_objective_the_share_of_solved_runs_is_drawn():
    figure, _ = drawn(record([], found_after=2, goal="satisfy"), record([], goal="satisfy"))
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[2, 0], [2, 50], [9, 50]]


def test_each_instance_gets_a_panel_and_each_set_of_options_a_colour(monkeypatch):
    monkeypatch.setattr(progress_plot, "MOST_PANELS", 2)
    old = record([(0, 4)], options={"sampler": "$a^$"}, parameters={"n": 1})
    del old["progress"]
    figure, warnings = drawn(record([(1, 3)], parameters={"n": 1}), old, record([]), record([], data="d.dzn"))
    assert [axes.get_title() for axes in figure.axes] == ["$m^$.mzn\nn=1", "$m^$.mzn"]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["qubo", "qubo sampler=$a^$"]
    assert [(line.get_color(), line.get_ydata()[-1]) for line in figure.axes[0].lines[1::2]] == [("C0", 3), ("C1", 4)]
    assert "first 2 of 3" in warnings[0]
    figure.savefig(io.BytesIO(), format="svg")


def test_a_flood_of_solutions_is_thinned_and_keeps_its_ends(tmp_path):
    messages = ({"type": "solution", "time": t, "output": {"json": {"_objective": -t}}} for t in range(20_001))
    (tmp_path / "out").write_text("\n".join(map(json.dumps, messages)))
    progress = read_ending(Exit(0, 21, False, tmp_path / "out", tmp_path / "errors")).progress
    assert (progress[0], progress[-1]) == ((0, 0), (20, -20_000))
    assert len(progress) < 500
