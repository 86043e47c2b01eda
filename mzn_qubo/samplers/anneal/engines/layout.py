"""A program as the flat arrays from which the kernel builds its network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mzn_qubo.limits import MAGNITUDE
from mzn_qubo.program import Definition, Domain, Program, Relation, Sum, Table
from mzn_qubo.samplers.anneal.detect.demands import Demand
from mzn_qubo.samplers.anneal.detect.families import Family, Integers
from mzn_qubo.samplers.anneal.engines.nodes import conditional, node_of


@dataclass(frozen=True)
class Layout:
    """Register i is variable i. Node i is relation i, and one more node holds the objective."""

    domains: Integers  # For each register, the number of its domain.
    domain_starts: Integers  # For each domain, its first interval.
    intervals: Integers  # Each is (low, high, values before it).
    kinds: list[str]
    nodes: Integers  # Rows of (kind, target, constant, size, first register, first datum, kept by the moves).
    units: NDArray[np.float64]  # Each node's starting weight.
    registers: NDArray[np.intc]
    data: Integers
    families: Sequence[Family]


def lay_out(
    program: Program,
    families: Sequence[Family],
    relations: Sequence[Relation] | None = None,
    graded: Mapping[int, Demand] | None = None,
) -> Layout:
    kept = {id(family.relation) for family in families}
    kinds: dict[str, int] = {}
    tables: dict[Table, int] = {}  # Each is stored once, ahead of the other data.
    table_cells = 0
    rows: list[int] = []
    scales: list[float] = []
    registers: list[int] = []
    data: list[int] = []
    for index, relation in enumerate((*(relations or program.relations), program.objective or Sum((), ()))):
        demand = graded.get(index) if graded else None
        node = conditional(*demand, program.domains) if demand else node_of(relation, program.domains)
        kind, variables, constant, numbers, scale = node
        if isinstance(numbers, Table):
            if numbers not in tables:
                tables[numbers] = table_cells
                table_cells += numbers.cells.size
            first = ~tables[numbers]
        else:
            first = len(data)
            data += numbers
        target = relation.target if isinstance(relation, Definition) else -1
        number = kinds.setdefault(kind, len(kinds))
        rows += (number, target, constant, len(variables), len(registers), first, id(relation) in kept)
        registers += variables
        scales.append(scale)
    nodes = np.array(rows, np.int64).reshape(-1, 7)
    nodes[:, 5] = np.where(nodes[:, 5] < 0, ~nodes[:, 5], nodes[:, 5] + table_cells)
    # The arrays end with a spare entry, so that a node without data or registers still has a valid address.
    cells = np.concatenate([*(table.cells.ravel() for table in tables), np.array([*data, 0], np.int64)])
    return Layout(
        *domain_arrays(program.domains),
        kinds=list(kinds),
        nodes=nodes,
        units=1 / np.array(scales),
        registers=np.array([*registers, 0], np.intc),
        data=cells,
        families=families,
    )


def domain_arrays(domains: Sequence[Domain]) -> tuple[Integers, Integers, Integers]:
    numbers: dict[Domain, int] = {}
    which = [numbers.setdefault(domain, len(numbers)) for domain in domains]
    starts, intervals = [0], []
    for domain in numbers:
        before = 0
        for low, high in domain.within(-MAGNITUDE, MAGNITUDE).intervals:
            intervals += [low, high, before]
            before += high - low + 1
        starts.append(len(intervals) // 3)
    return np.array(which, np.int64), np.array(starts, np.int64), np.array(intervals, np.int64)
