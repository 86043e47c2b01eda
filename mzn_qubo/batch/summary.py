"""Records as a table for the terminal, and as CSV."""

from __future__ import annotations

import csv
import io
import json
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from mzn_qubo.batch.results import Record
from mzn_qubo.batch.runs import FAILURES, SETTINGS
from mzn_qubo.files.text_table import printable, table

_CSV_COLUMNS = (*SETTINGS, "status", "objective", "seconds", "found_after", "solution", "message")
_FAILURES_SHOWN = 5


def summarise(records: Sequence[Record]) -> str:
    """A row for each instance and set of options, over its seeds; then the first failures."""
    groups: dict[tuple[str, ...], list[Record]] = defaultdict(list)
    for record in records:
        groups[_labels(record)].append(record)
    header = ("model", "data", "solver", "runs", "solved", "proved", "failed", "best", "mean", "seconds")
    lines = [table(header, [(*labels[:3], *_figures(group)) for labels, group in groups.items()], text_columns=3)]

    failures = [record for record in records if record["status"] in FAILURES]
    if failures:
        lines.append(f"\n{len(failures)} of {len(records)} runs failed. --retry-failed runs them again.")
    for record in failures[:_FAILURES_SHOWN]:
        cause = " ".join(str(record.get("message")).split())
        run = " ".join(label for label in _labels(record)[:3] if label != "-")
        lines.append(printable(f"  {run}, seed {record['seed']}: {record['status']}: {cause:.300}"))
    return "\n".join(lines)


def _labels(record: Record) -> tuple[str, ...]:
    data = " ".join(filter(None, (record["data"], *record["shared_data"])))
    options = (f"{name}={value}" for name, value in record["options"].items())
    return record["model"], data or "-", " ".join((record["solver"], *options)), str(float(record["time_limit"]))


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


def as_csv(records: Sequence[Record]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_CSV_COLUMNS)
    writer.writerows([_cell(record.get(column)) for column in _CSV_COLUMNS] for record in records)
    return text.getvalue()


def _cell(value: Any) -> str | int | float | None:
    """Numbers stay numbers. Text that a spreadsheet would evaluate gets an apostrophe in front."""
    if value is None or isinstance(value, int | float):
        return value
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return f"'{text}" if text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(tuple("=+-@")) else text
