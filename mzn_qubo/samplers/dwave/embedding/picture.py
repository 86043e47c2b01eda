"""An embedding, drawn on its chip."""

from __future__ import annotations

import colorsys
from typing import Any

import numpy as np

from mzn_qubo.samplers.dwave.embedding.fitting import Fit

_GOLDEN = 0.6180339887  # Steps of this around the hues keep neighbouring bits apart.


def draw(fit: Fit, figure: Any) -> None:
    """Draw on a matplotlib figure: the part of the chip that is used, with the whole chip inset if that is small."""
    import dwave.graphs
    from matplotlib.collections import LineCollection

    graph, chains = fit.chip.graph, fit.chains or {}
    places = getattr(dwave.graphs, f"{graph.graph['family']}_layout")(graph)
    owners = {qubit: bit for bit, chain in chains.items() for qubit in chain}
    colours = {bit: colorsys.hsv_to_rgb(bit * _GOLDEN % 1, 0.85, 0.9 - 0.15 * (bit % 3)) for bit in chains}
    links = [(p, q) for p, q in graph.subgraph(owners).edges if owners[p] == owners[q]]
    everywhere = np.array(list(places.values()))
    used = np.array([places[qubit] for qubit in owners]).reshape(-1, 2)
    frame = used if len(used) else everywhere
    centre, whole = (frame.min(axis=0) + frame.max(axis=0)) / 2, np.ptp(everywhere, axis=0).max()
    width = min(1.4 * np.ptp(frame, axis=0).max() + 0.04 * whole, 1.05 * whole)  # With room for the inset.
    zoom = whole / width

    axes = figure.add_subplot()
    couplers = [(places[p], places[q]) for p, q in graph.edges]
    axes.add_collection(LineCollection(couplers, colors="0.92", linewidths=0.15 * zoom, zorder=0))
    axes.scatter(*everywhere.T, s=1.5 * zoom**2, color="0.8", linewidths=0, zorder=1)
    lines = [(places[p], places[q]) for p, q in links]
    axes.add_collection(LineCollection(lines, colors=[colours[owners[p]] for p, _ in links], linewidths=0.6 * zoom))
    axes.scatter(*used.T, s=6 * zoom**2, color=[colours[bit] for bit in owners.values()], linewidths=0, zorder=3)
    xlim, ylim = ((middle - width / 2, middle + width / 2) for middle in centre)
    axes.set(xlim=xlim, ylim=ylim, xticks=[], yticks=[], aspect="equal")
    axes.set_title(
        f"{len(chains):,} bits on {len(owners):,} of the {fit.chip.qubits:,} qubits of {fit.chip.name}, "
        f"longest chain {fit.longest_chain or 0}"
    )
    axes.set_xlabel("Each colour is the chain of one bit. Grey qubits are unused.")
    if zoom > 1.3:
        inset = axes.inset_axes((0.86, 0.005, 0.135, 0.135), xticks=[], yticks=[], aspect="equal")
        inset.scatter(*everywhere.T, s=0.5, color="0.8", linewidths=0)
        inset.scatter(*used.T, s=1.5, color="0.1", linewidths=0)
