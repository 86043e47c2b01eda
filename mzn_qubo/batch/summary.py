"""Records as a table for the terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from mzn_qubo.batch.results import Record
from mzn_qubo.batch.runs import FAILURES
from mzn_qubo.files.text_table import printable, table

_FAILURES_SHOWN = 5


class Labels(NamedTuple):
    """What the runs of one row share: everything but the seed."""

    model: str
    data: str
    solver: str  # With its options.
    time_limit: float


def summarise(records: Sequence[Record]) -> str:
    """A row for each instance and set of options, over its seeds; then the first failures."""
    groups: dict[Labels, list[Record]] = defaultdict(list)
    for record in records:
        groups[labels_of(record)].append(record)
    header = ("model", "data", "solver", "runs", "solved", "proved", "failed", "best", "mean", "seconds")
    lines = [table(header, [(*labels[:3], *_figures(group)) for labels, group in groups.items()], text_columns=3)]

    failures = [record for record in records if record["status"] in FAILURES]
    if failures:
        lines.append(f"\n{len(failures)} of {len(records)} runs failed. --retry-failed runs them again.")
    for record in failures[:_FAILURES_SHOWN]:
        cause = " ".join(str(record.get("message")).split())
        run = " ".join(label for label in labels_of(record)[:3] if label != "-")
        lines.append(printable(f"  {run}, seed {record['seed']}: {record['status']}: {cause:.300}"))
    return "\n".join(lines)


def labels_of(record: Record) -> Labels:
    parameters = (f"{name}={value}" for name, value in record.get("parameters", {}).items())
    data = " ".join(filter(None, (record["data"], *record["shared_data"], *parameters)))
    options = (f"{name}={value}" for name, value in record["options"].items())
    return Labels(record["model"], data or "-", " ".join((record["solver"], *options)), float(record["time_limit"]))


def _figures(group: Sequence[Record]) -> tuple[str, ...]:
    objectives = [record["objective"] for record in group if record["objective"] is not None]
    better = max if any(record["goal"] == "maximize" for record in group) else min
    proofs = ("OPTIMAL_SOLUTION", "ALL_SOLUTIONS", "UNSATISFIABLE")
    return (
        str(len(group)),
        str(sum(record["solutions"] > 0 for record in group)),
        str(sum(record["status"] in proofs for record in group)),
        str(sum(record["status"] in FAILURES for record in group)),
        str(better(objectives)) if objectives else "-",
        f"{fmean(objectives):.10g}" if objectives else "-",
        f"{fmean(record['seconds'] for record in group):.2f}",
    )
