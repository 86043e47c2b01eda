"""The routes that `--formulation` names."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mzn_qubo.options import Options
from mzn_qubo.program import Program, Var
from mzn_qubo.wcsp import ccg, ilp, polynomial
from mzn_qubo.wcsp.boolean import BooleanProgram
from mzn_qubo.wcsp.network import Network

ROUTES: dict[str, Callable[[Network, BooleanProgram, Options], None]] = {
    "polynomial": polynomial.formulate,
    "ilp": ilp.formulate,
    "ccg": ccg.formulate,
}


def formulate(network: Network, base: Program, sources: Sequence[Var], options: Options) -> Program:
    """A program of bits whose least objective is the least cost, and whose objective is never below the cost.

    A state that is no solution either breaks a relation or has an objective of `constant + top` at least.
    """
    out = BooleanProgram(base, sources)
    out.constant = network.constant
    ROUTES[options.formulation](network, out, options)
    return out.finish()
