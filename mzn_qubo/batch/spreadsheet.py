"""Records as CSV: a row for each run, and a column for each setting and each main statistic."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Sequence
from typing import Any

from mzn_qubo.batch.results import Record
from mzn_qubo.batch.runs import OUR_SOLVER, SETTINGS
from mzn_qubo.option_kinds import unquoted
from mzn_qubo.options import declaration

_FIELDS = (*SETTINGS, "status", "objective", "seconds", "found_after", "solution", "message")
_STATISTICS = (
    *("foundBy", "nSolutions", "freeVariables", "bits", "couplers", "rounds"),
    *("flatTime", "presolveTime", "solveTime", "accessTime"),
)


def as_csv(records: Sequence[Record]) -> str:
    columns = {name: [record.get(name) for record in records] for name in _FIELDS}
    columns |= {name: [record.get("statistics", {}).get(name) for record in records] for name in _STATISTICS}
    parameters = [record.get("parameters", {}) for record in records]
    for kind, rows in (("option", _options(records)), ("parameter", parameters)):
        for name in dict.fromkeys(name for row in rows for name in row):
            columns[f"{kind}_{name}" if name in columns else name] = [row.get(name) for row in rows]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_cell, row) for row in (columns, *zip(*columns.values(), strict=True)))
    return text.getvalue()


def _options(records: Sequence[Record]) -> list[dict[str, Any]]:
    """Those of each record. Ours are as the solver read them, with the default of any that only other runs set."""
    given = [
        {declaration(name).name: value for name, value in record["options"].items()}
        if record["solver"] == OUR_SOLVER
        else None
        for record in records
    ]
    used = dict.fromkeys(name for ours in given for name in ours or ())
    rows = []
    for record, ours in zip(records, given, strict=True):
        row = record["options"] if ours is None else {name: declaration(name).read(ours.get(name)) for name in used}
        row = unquoted(row)
        if ours is not None:
            row |= {f"sampler_params.{name}": value for name, value in row.pop("sampler_params", {}).items()}
        rows.append(row)
    return rows


def _cell(value: Any) -> str | int | float | None:
    """Numbers stay numbers. Text that a spreadsheet would evaluate gets an apostrophe in front."""
    if value is None or isinstance(value, int | float):
        return value
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return f"'{text}" if text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(tuple("=+-@")) else text
