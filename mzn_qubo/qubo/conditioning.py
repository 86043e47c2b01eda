"""Which sums are split into columns or networks: the tolerance that suits each aim."""

from __future__ import annotations

from dataclasses import replace
from math import inf

from mzn_qubo import limits
from mzn_qubo.options import Options
from mzn_qubo.program import Program
from mzn_qubo.qubo.algebra.tolerance import Tolerance
from mzn_qubo.qubo.assembly import Assembly, assemble
from mzn_qubo.qubo.matrix.expansion import Expansion
from mzn_qubo.qubo.safe_weights import safe_weights
from mzn_qubo.qubo.variant import STANDARD, Variant

SAMPLING = Tolerance(coefficient=2**18, column_span=16, terms=2048)
"""For samplers that flip bits. A knapsack's one square takes a price, and anneals better than columns."""

COMPACT = Tolerance(column_span=2**16, terms=4096)
"""Carries and partial sums are bits, so they are spent only on what could not be expanded otherwise."""

SPARSE = Tolerance(coefficient=2**10, knapsack_coefficient=2**10, column_span=16, terms=8, fan=3)
"""For a chip, whose qubits have few couplers and little precision."""

_NARROWER_SPANS = (2**16, 2**10, 2**4)
"""The columns that are tried in turn while a float64 cannot hold the matrix."""


def conditioned(
    program: Program, options: Options, sparse: bool = False, work_limit: float = inf, variant: Variant = STANDARD
) -> Assembly:
    """The assembly under the aim's tolerance, or under a stricter one if its matrix would not be exact."""
    tolerance = SPARSE if sparse else COMPACT if options.encoding == "compact" else SAMPLING
    if tolerance is SAMPLING and options.encoding == "auto":
        tolerance = replace(tolerance, gentle=True)
    tolerance = replace(tolerance, whole_slack=options.penalty == "tuned")
    first = assembly = assemble(program, options, tolerance, work_limit, variant)
    for span in _NARROWER_SPANS:
        if _fits_a_float(assembly):
            return assembly
        if span**2 < tolerance.knapsack_coefficient:
            coefficient, column_span = min(tolerance.coefficient, span**2), min(tolerance.column_span, span)
            stricter = replace(
                tolerance, coefficient=coefficient, knapsack_coefficient=span**2, column_span=column_span
            )
            assembly = assemble(program, options, stricter, work_limit, variant)
    return assembly if _fits_a_float(assembly) else first


def _fits_a_float(assembly: Assembly) -> bool:
    """Whether the squares leave the matrix exact under safe weights. It is expanded only if a bound cannot tell."""
    objective = assembly.objective
    weight = objective.high - objective.low + 1 + max(objective.guards.values(), default=0)
    if 2 * weight * assembly.layout.squares < limits.EXACT_FLOAT:
        return True
    assembly.layout.spend(assembly.layout.terms // 8)
    expansion = Expansion(assembly)
    return expansion.matrix(safe_weights(assembly, expansion)).exact
