"""The polynomial route: a binary Boolean weighted CSP is already a QUBO, with a bit for each variable.

E(x, y) = E00 + (E10 - E00) x + (E01 - E00) y + (E11 - E10 - E01 + E00) x y
"""

from __future__ import annotations

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.options import Options
from mzn_qubo.program import BOOLEAN, Forbid, Table
from mzn_qubo.wcsp.boolean import BooleanProgram
from mzn_qubo.wcsp.network import Network


def formulate(network: Network, out: BooleanProgram, options: Options) -> None:
    _refuse_unless_binary_boolean(network)
    bits = {}
    for variable, size in enumerate(network.sizes):
        if size > 1:
            bits[variable] = out.bit(network.name(variable))
            out.read(variable, {bits[variable]: 1})
    forbidden = []
    for factor in network.factors:
        cells, scope = network.cells(factor), tuple(bits[variable] for variable in factor.scope)
        if (hard := cells >= network.top).any():
            forbidden.append((Forbid(scope, Table.of([BOOLEAN] * len(scope), hard)), factor.origin))
        soft = np.where(hard, 0, cells).tolist()
        # A unary factor is a binary one that ignores its second variable.
        (e00, e01), (e10, e11) = soft if len(scope) == 2 else ([cost, cost] for cost in soft)
        out.constant += e00
        out.charge(scope[0], e10 - e00)
        out.charge(scope[-1], e01 - e00)
        if coupling := e11 - e10 - e01 + e00:
            out.program.origin = factor.origin
            out.charge_product(scope[0], scope[1], coupling)
    out.program.relations.update(forbidden)  # Normal form has the definitions first.


def _refuse_unless_binary_boolean(network: Network) -> None:
    def refusal(cause: str) -> QuboError:
        return QuboError(
            f"--formulation polynomial takes only costs on one or two Boolean variables, but {cause}.\n"
            "Use --formulation ccg, ilp or auto."
        )

    for factor in network.factors:
        if len(factor.scope) > 2:
            raise refusal(f"{network.describe(factor.origin)} is on {len(factor.scope)} variables")
        for variable in factor.scope:
            if (size := network.sizes[variable]) > 2:
                raise refusal(f"in {network.describe(factor.origin)}, {network.name(variable)} has {size:,} values")
    for variable, size in enumerate(network.sizes):
        if size > 2:
            raise refusal(f"{network.name(variable)} has {size:,} values")
