"""A picture of a batch: a panel for each instance, and in it a colour for each set of options."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.batch.results import Record
from mzn_qubo.batch.summary import labels_of
from mzn_qubo.files.text_table import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

MOST_PANELS = 48

_EARLIEST = 0.001  # Seconds. The axis is logarithmic, so it has no 0.

Curve = NDArray[np.float64]


def draw_progress(figure: Figure, records: Sequence[Record], warn: Callable[[str], None]) -> None:
    from matplotlib.lines import Line2D

    panels: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    styles: dict[str, Line2D] = {}
    limits_differ = len({record["time_limit"] for record in records}) > 1
    for record in records:
        model, data, solver, time_limit = labels_of(record)
        name = f"{solver}, {time_limit:g} s" if limits_differ else solver
        panels[model if data == "-" else f"{model}\n{data}"][name].append(record)
        if name not in styles:
            dashes, colour = divmod(len(styles), 10)
            styles[name] = Line2D([], [], color=f"C{colour}", linestyle=("-", "--", ":", "-.")[dashes % 4])
    if len(panels) > MOST_PANELS:
        warn(f"the plot shows only the first {MOST_PANELS} of {len(panels)} instances. Plot a manifest with fewer.")

    count = min(len(panels), MOST_PANELS)
    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    figure.set_size_inches(max(6.5, 4 * columns), 3.2 * rows + 0.6 + 0.22 * len(styles))
    for place, (title, groups) in enumerate(list(panels.items())[:count], 1):
        axes = figure.add_subplot(rows, columns, place)
        # Names are text: without `parse_math`, a $ in one would start a formula.
        axes.set_title("\n".join(printable(line)[-48:] for line in title.split("\n")), size="medium", parse_math=False)
        _draw_panel(axes, [(runs, styles[name]) for name, runs in groups.items()])
    legend = figure.legend(list(styles.values()), [printable(name) for name in styles], loc="outside lower center")
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_panel(axes: Axes, groups: Sequence[tuple[Sequence[Record], Line2D]]) -> None:
    """Each seed's objective and their median or, with no objective to show, the share of the runs that are solved."""
    everything = [record for runs, _ in groups for record in runs]
    optimising = any(record["objective"] is not None for record in everything)
    maximising = any(record["goal"] == "maximize" for record in everything)
    end = max(2 * _EARLIEST, *(record["seconds"] for record in everything))
    for runs, style in groups:
        look: dict[str, Any] = {"c": style.get_color(), "ls": style.get_linestyle(), "drawstyle": "steps-post"}
        times = np.unique([end, *(time for record in runs for time, _ in _progress(record))])
        curves = np.array([_curve(record, times) for record in runs])
        if not optimising:
            solved = 100 * np.isfinite(curves).mean(axis=0)
            axes.plot([times[0], *times], [0, *solved], linewidth=2, **look)
            continue
        for curve in curves:
            axes.plot(times, curve, linewidth=0.7, alpha=0.35, marker=".", markevery=[-1], **look)
        # A run with no solution yet is NaN, which sorts last: as the worst.
        sign = -1 if maximising else 1
        middle = np.sort(sign * curves, axis=0)[[(len(runs) - 1) // 2, len(runs) // 2]]
        axes.plot(times, sign * middle.mean(axis=0), linewidth=2, **look)
    axes.set(xscale="log", xlabel="seconds")
    axes.xaxis.set_major_formatter("{x:g}")
    first, last = axes.get_xlim()
    axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" if last < 30 * first and f"{x:e}"[0] in "235" else "")
    if optimising:
        axes.set_ylabel(f"objective ({'higher' if maximising else 'lower'} is better)")
    else:
        axes.set(ylabel="runs solved (%)", ylim=(-3, 103))


def _progress(record: Record) -> list[tuple[float, float]]:
    """A run with no objective, or one recorded by release 0.1.0, has only its last solution."""
    last = [] if record["found_after"] is None else [(record["found_after"], record["objective"] or 0)]
    return [(max(time, _EARLIEST), objective) for time, objective in record.get("progress") or last]


def _curve(record: Record, times: Curve) -> Curve:
    """The run's best objective at each time, and NaN before its first solution."""
    curve = np.full(len(times), np.nan)
    for time, objective in _progress(record):
        curve[times >= time] = objective
    return curve
