"""The ILP route: a bit for each value of a variable and for each row of a factor, which carries its cost.

Each variable and each factor has exactly one bit set, and the bits of a factor's rows that give a
variable some value add up to that value's bit. Each equation becomes a squared penalty. A forbidden
row gets no bit, where Xu and others give it a large cost.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Linear, Origin, Var
from mzn_qubo.wcsp.boolean import TERMS, BooleanProgram, too_large
from mzn_qubo.wcsp.instance import Row
from mzn_qubo.wcsp.network import Factor, Network


def formulate(network: Network, out: BooleanProgram, options: Options) -> None:
    _refuse_if_large(network)
    unary = {factor.scope[0]: factor for factor in network.factors if len(factor.scope) == 1}
    values: dict[int, dict[int, Var]] = {}
    for variable, size in enumerate(network.sizes):
        if size > 1:
            factor = unary.get(variable, Factor((variable,), 0, {}, Origin("value")))
            values[variable] = {row[0]: bit for row, bit in _choose(network, out, factor, _rows(network, factor))}
            out.read(variable, {bit: value for value, bit in values[variable].items()})
    for factor in network.factors:
        if len(factor.scope) == 1:
            continue
        columns = [values[variable] for variable in factor.scope]
        rows = [row for row in _rows(network, factor) if all(map(dict.__contains__, columns, row))]
        chosen = _choose(network, out, factor, rows)
        for place, column in enumerate(columns):
            supports: dict[int, list[Var]] = {value: [] for value in column}
            for row, bit in chosen:
                supports[row[place]].append(bit)
            for value, bits in supports.items():
                out.program.require(Linear((*[1] * len(bits), -1), (*bits, column[value]), "==", 0))


def _rows(network: Network, factor: Factor) -> list[Row]:
    """Those that are allowed."""
    if factor.default >= network.top:
        return sorted(factor.costs)
    return list(map(tuple, np.argwhere(network.cells(factor) < network.top).tolist()))


def _choose(network: Network, out: BooleanProgram, factor: Factor, rows: Sequence[Row]) -> list[tuple[Row, Var]]:
    if not rows:
        raise Infeasible(out.program.approximations)
    out.program.origin = factor.origin
    names = ",".join(map(network.name, factor.scope))
    bits = [out.bit(f"{names}={','.join(map(str, row))}", int(factor.costs.get(row, factor.default))) for row in rows]
    out.program.require(Linear((1,) * len(bits), tuple(bits), "==", 1))
    return list(zip(rows, bits, strict=True))


def _refuse_if_large(network: Network) -> None:
    total = 0
    for variable, size in enumerate(network.sizes):
        if (total := total + size) > TERMS:
            raise too_large("--formulation ilp", "bits", network.name(variable))
    for factor in network.factors:
        if len(factor.scope) > 1:
            total += len(factor.costs) if factor.default >= network.top else network.cell_count(factor)
            if total > TERMS:
                raise too_large("--formulation ilp", "bits", network.describe(factor.origin))
