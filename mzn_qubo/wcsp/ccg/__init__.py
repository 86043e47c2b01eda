"""The composite-graph route: weighted CSP, Boolean polynomial, minimum weighted vertex cover, QUBO.

The QUBO has a bit for each vertex, which is 1 *outside* the cover:

    sum of weight * (1 - bit)  +  sum over the edges of J * bit * bit

The edges are relations, so each J is a penalty weight like any other. Its safe value is the lesser
of the edge's two weights, plus 1.
"""

from __future__ import annotations

from mzn_qubo.options import Options
from mzn_qubo.program import Origin
from mzn_qubo.wcsp.boolean import BooleanProgram
from mzn_qubo.wcsp.ccg.encodings import ENCODINGS
from mzn_qubo.wcsp.ccg.gadgets import composite_graph
from mzn_qubo.wcsp.ccg.kernel import settled_vertices
from mzn_qubo.wcsp.ccg.terms import boolean_form
from mzn_qubo.wcsp.network import Network


def formulate(network: Network, out: BooleanProgram, options: Options) -> None:
    form = boolean_form(network, ENCODINGS[options.ccg_encoding])
    graph = composite_graph(form)
    settled = settled_vertices(graph.weights, graph.edges) if options.ccg_kernel == "on" else {}
    out.constant += graph.constant + sum(w for vertex, w in enumerate(graph.weights) if settled.get(vertex, True))
    bits = {
        vertex: out.bit(graph.names[vertex], -weight)
        for vertex, weight in enumerate(graph.weights)
        if vertex not in settled
    }
    out.program.origin = Origin("edge")
    for first, second in graph.edges:
        if first in bits and second in bits:
            out.exclude(bits[first], bits[second])
    for variable, (start, code) in form.codes.items():
        worth = dict(enumerate(code.worth, start))
        offset = code.offset + sum(amount for vertex, amount in worth.items() if settled.get(vertex, True))
        out.read(variable, {bits[vertex]: -amount for vertex, amount in worth.items() if vertex in bits}, offset)
