"""A picture of a matrix, with its blocks labelled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.errors import QuboError
from mzn_qubo.export.report_text import family
from mzn_qubo.files.atomic import replacing
from mzn_qubo.files.text_table import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mzn_qubo.qubo.matrix.sparse import Matrix
    from mzn_qubo.qubo.report import Block

_CELLS = 900  # Along a side: about a pixel each.
_LABELS = 45  # As many as fit along a side.
_LABEL_LENGTH = 32


def new_figure(path: Path) -> Figure:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise QuboError("--plot needs matplotlib.\nInstall it with: pip install matplotlib") from None
    if path.suffix.lower() not in (".png", ".svg", ".pdf", ".jpg", ".jpeg"):
        raise QuboError(f"--plot cannot write {path}. Give a name that ends in .png, .svg, .pdf or .jpg.")
    return Figure(figsize=(9, 9), dpi=150, layout="constrained")


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), bbox_inches="tight")


def draw_matrix(figure: Figure, matrix: Matrix, blocks: Sequence[Block], name: str) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap, SymLogNorm

    axes = figure.add_subplot()
    # A model's names are text: without `parse_math`, a $ in one would start a formula.
    axes.set_title(f"{printable(name)}: {matrix.bits:,} bits, {len(matrix.quadratic):,} couplers", parse_math=False)
    cells, side = _cells(matrix)
    sizes = np.abs(cells[cells != 0]) if cells.any() else np.ones(1)
    # The palest colours are left out, so that the smallest coefficient still shows against white.
    colours = ListedColormap(colormaps["RdBu_r"](np.r_[np.linspace(0, 0.36, 128), np.linspace(0.64, 1, 128)]))
    scale = SymLogNorm(sizes.min(), linscale=0.3, vmin=-sizes.max(), vmax=sizes.max())
    span = len(cells) * side
    masked = np.ma.masked_where(cells == 0, cells)
    image = axes.imshow(masked, colours, scale, interpolation="nearest", extent=(0, span, span, 0))
    legend = "coefficient" if side == 1 else f"largest coefficient of each {side} by {side} square"
    decades = 10.0 ** np.arange(math.ceil(math.log10(sizes.min())), math.log10(sizes.max() / 3))
    ticks = [sign * size for size in (*decades, sizes.max()) for sign in (-1, 1)]
    figure.colorbar(image, ax=axes, shrink=0.6, label=legend, ticks=ticks, format="{x:,.6g}")

    shown = labelled(blocks, matrix.bits)
    for edge in {edge for block in shown for edge in (block.start, block.stop)}:
        axes.axhline(edge, color="0.25", linewidth=0.5)
        axes.axvline(edge, color="0.25", linewidth=0.5)
    middles, labels = [(block.start + block.stop) / 2 for block in shown], list(map(_label, shown))
    axes.set_xticks(middles, labels, rotation=90, fontsize=9, parse_math=False)
    axes.set_yticks(middles, labels, fontsize=9, parse_math=False)
    axes.set(xlim=(0, matrix.bits or 1), ylim=(matrix.bits or 1, 0))


def labelled(blocks: Sequence[Block], bits: int) -> list[Block]:
    """The blocks to name. If there are too many, an array's become one, and the largest go first."""
    if len(blocks) > _LABELS:
        runs = (list(run) for _, run in groupby(blocks, lambda block: (family(block.label), block.kind)))
        blocks = [replace(run[0], label=family(run[0].label), stop=run[-1].stop) if run[1:] else run[0] for run in runs]
    kept: list[Block] = []
    for block in sorted(blocks, key=lambda block: block.start - block.stop):
        if all(abs(block.start + block.stop - other.start - other.stop) * _LABELS >= 2 * bits for other in kept):
            kept.append(block)
    return sorted(kept, key=lambda block: block.start)


def _label(block: Block) -> str:
    text = printable(block.label)
    text = text if len(text) <= _LABEL_LENGTH else f"{text[: _LABEL_LENGTH - 3]}..."
    return f"{text} (ancillas)" if block.kind == "ancilla" else text


def _cells(matrix: Matrix) -> tuple[NDArray[np.float64], int]:
    """The symmetric matrix, and the bits along a cell's side. A cell holds its coefficient of greatest size."""
    side = math.ceil(matrix.bits / _CELLS) or 1
    count = math.ceil(matrix.bits / side) or 1
    high, low = np.zeros((count, count)), np.zeros((count, count))
    diagonal = np.arange(matrix.bits)
    for rows, columns, values in ((diagonal, diagonal, matrix.linear), (matrix.rows, matrix.columns, matrix.quadratic)):
        np.maximum.at(high, (rows // side, columns // side), values)
        np.minimum.at(low, (rows // side, columns // side), values)
    upper = np.where(high >= -low, high, low)
    return upper + np.triu(upper, 1).T, side
