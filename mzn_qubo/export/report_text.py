"""A QUBO's report, for reading."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mzn_qubo.files.text_table import table

if TYPE_CHECKING:
    from mzn_qubo.qubo.report import Report, VariableCost
    from mzn_qubo.samplers.dwave.embedding import Fit

_ROWS = 25


def family(name: str) -> str:
    """`row[3]` belongs to `row`, and all unnamed variables belong together."""
    return "auxiliary" if name.startswith(("auxiliary variable ", "X_INTRODUCED_")) else re.sub(r"\[.*", "", name)


def render(report: Report, scale: float | None = None, offset: float | None = None) -> str:
    objective = [] if scale is None else [("Objective", f"scale {scale:.15g} * energy + offset {offset:.15g}")]
    smallest, largest = report.smallest_coefficient, report.largest_coefficient
    spread = f"{smallest:,.10g} to {largest:,.10g} (a ratio of {largest / smallest:,.0f})" if smallest else "none"
    parts = [
        _listing(
            ("Bits", f"{report.bits:,}"),
            ("Couplers", f"{report.couplers:,}"),
            ("Greatest degree", f"{report.max_degree:,}"),
            ("Density", f"{100 * report.density:.3g}%"),
            ("Coefficients", spread),
            *objective,
        )
    ]
    if report.variables:
        parts.append(_variables(report.variables))
    if report.constraints:
        costs = sorted(report.constraints, key=lambda cost: (-cost.bits, -cost.terms))
        rows = [(c.kind, f"{c.count:,}", f"{c.bits:,}", f"{c.terms:,}", f"{c.weight:,.10g}") for c in costs]
        parts.append(table(("Constraint", "Count", "Extra bits", "Couplers", "Weight"), rows))
    return "\n\n".join(parts)


def render_fit(fit: Fit) -> str:
    lines = [
        ("Chip", f"{fit.chip.name}, {fit.chip.qubits:,} qubits"),
        ("Fits", {True: "yes", False: "no", None: "unknown"}[fit.fits]),
        ("Lower bound", f"{fit.lower_bound:,} qubits"),
    ]
    if fit.fits:
        lines += [("Physical qubits", f"{fit.physical_qubits:,}"), ("Longest chain", f"{fit.longest_chain:,}")]
    return f"{_listing(*lines)}\n{fit.reason}"


def _listing(*lines: tuple[str, str]) -> str:
    return "\n".join(f"{name:<17}{value}" for name, value in lines)


def _variables(costs: Sequence[VariableCost]) -> str:
    groups: dict[tuple[str, str], list[VariableCost]] = defaultdict(list)
    # A weighted CSP has no arrays, but x1, x2, ...
    numbered = len({family(cost.name) for cost in costs}) > _ROWS
    for cost in costs:
        name = family(cost.name)
        groups[re.sub(r"\d+", "#", name) if numbered else name, cost.encoding].append(cost)
    rows = []
    for (name, encoding), group in sorted(groups.items(), key=lambda item: -sum(cost.bits for cost in item[1])):
        fewest, most = min(cost.values for cost in group), max(cost.values for cost in group)
        values = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        shown = group[0].name if len(group) == 1 and name != "auxiliary" else name
        rows.append((shown, encoding, f"{len(group):,}", values, f"{sum(cost.bits for cost in group):,}"))
    more = f"\nand {len(rows) - _ROWS:,} more, which --json lists" if len(rows) > _ROWS else ""
    return table(("Variable", "Encoding", "Count", "Values", "Bits"), rows[:_ROWS], text_columns=2) + more
