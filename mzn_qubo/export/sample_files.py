"""Files of samples as other tools write them. The format is told from the contents."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mzn_qubo.errors import QuboError
from mzn_qubo.export import mip_solutions
from mzn_qubo.export.samples import Bits, as_rows, binary, columns
from mzn_qubo.files.textfile import read_text

_BIT = {"0": 0, "1": 1, "-1": 0, "+1": 1}
_CELL = {"0": 0, "1": 1, "-1": -1, "+1": 1, "-0": 0, "false": 0, "true": 1}
_SEPARATORS = re.compile(r"""[\s,;\[\]()"']+""")
_COMMENT = re.compile(r"%|#(?![A-Z]+[/!?])")  # A spreadsheet's #N/A is an error, not a comment.
_FRACTION = re.compile(r"([.,]0*)?([eE]\+?0+)?$")  # As in NumPy's 1.000e+00.
_FIGURE = re.compile(r"[-+]\d|\d+[.,]\d")  # A number that no column is named by.
_LABEL = re.compile(r"x?[0-9]+")


def read_samples(path: Path, bits: int) -> Bits:
    """A row for each sample, from JSON, a MIP solver's solution, a table with a header, or lines of 0 and 1."""
    text = read_text(path, lenient=True)
    if not bits:
        return np.zeros((1, 0), np.int8)  # The one sample that there is cannot be written as a line.
    if (stored := _parsed_json(text, path)) is not None:
        rows = _from_json(stored, path, bits)
    elif mip_solutions.recognises(text):
        rows = mip_solutions.read(text, path, bits)
    elif header := _find_header(text, bits):
        rows = _table(text, *header, path, bits)
    else:
        rows = _lines(text, path, bits)
    if not len(rows):
        raise QuboError(f"{path} holds no samples. Give a serialised SampleSet, a CSV, or lines of {bits} bits.")
    return rows


def _parsed_json(text: str, path: Path) -> Any:
    """None if the text is no JSON. Objects one after another count as a list of them."""
    if not re.match(r"\s*[\[{]", text):
        return None
    decoder, position, found = json.JSONDecoder(), 0, []
    try:
        while start := re.compile(r"\S").search(text, position):
            value, position = decoder.raw_decode(text, start.start())
            found.append(value)
    except RecursionError:
        raise QuboError(f"{path} nests too deeply to be a list of samples.") from None
    except json.JSONDecodeError as error:
        if not re.match(r"[\s\[]*\{", text):
            return None  # Perhaps rows as NumPy prints them.
        raise QuboError(f"{path}:{error.lineno}: this is not valid JSON: {error.msg}.") from None
    return found[0] if len(found) == 1 else found


def _from_json(stored: Any, path: Path, bits: int) -> Bits:
    if isinstance(stored, dict) and not any(map(_LABEL.fullmatch, stored)) and "sample" not in stored:
        return as_rows(parse_sample_set(stored, path), bits, str(path))
    single = isinstance(stored, dict) or (stored and not isinstance(stored[0], dict | list | str))
    return as_rows(map(_unwrapped, [stored] if single else stored), bits, str(path))


def _unwrapped(sample: Any) -> Any:
    """A sample may come as "0110", or beside its energy as {"sample": ..., "energy": ...}."""
    if isinstance(sample, dict):
        sample = sample.get("sample") or {key: value for key, value in sample.items() if _LABEL.fullmatch(key)}
    if isinstance(sample, dict):
        return {label: _unquoted(value) for label, value in sample.items()}
    return list(map(_unquoted, sample)) if isinstance(sample, list | str) else sample


def _unquoted(value: Any) -> Any:
    return _CELL.get(value.strip(), value) if isinstance(value, str) else value


def parse_sample_set(stored: dict[str, Any], path: Path) -> Any:
    import dimod

    try:
        if "solutions" in stored:  # From `mzn-qubo solve --json` on the exported file.
            return [solution["values"]["x"] for solution in stored["solutions"]]
        if stored.get("type") != "SampleSet":
            raise ValueError(f"its type is {stored.get('type')}")
        return dimod.SampleSet.from_serializable(stored)
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, OverflowError, RecursionError) as error:
        raise QuboError(
            f"{path} is not a serialised dimod SampleSet ({error}).\n"
            "Write it with json.dump(sampleset.to_serializable(), file)."
        ) from None


def _find_header(text: str, bits: int) -> tuple[int, str] | None:
    """The line that names the columns, from 0, and the character between them. A title may come before it."""
    for number, line in enumerate(text.split("\n", 30)[:30]):
        for delimiter in ",;\t| ":
            cells = _cells(_COMMENT.split(line)[0], delimiter)
            if set(cells) <= {"", *_BIT}:
                break  # A sample, or nothing.
            labels = [cell.removeprefix("x") for cell in cells if _LABEL.fullmatch(cell)]
            complete = sorted(labels) == sorted(map(str, range(bits))) and not any(map(_FIGURE.match, cells))
            if complete or (len(labels) > 1 and "energy" in cells) or {"x0", "x1"} <= set(cells):
                return number, delimiter
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    if line.lstrip().startswith(("# ", "%")):
        return []
    words = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [_FRACTION.sub("", word.strip().strip("'\"").lower()) for word in words]


def _table(text: str, start: int, delimiter: str, path: Path, bits: int) -> Bits:
    """Columns that are not named for a bit, such as pandas's index and `energy`, are passed over."""
    lines = text.split("\n")
    header = _cells(lines[start], delimiter)
    labelled = [place for place, cell in enumerate(header) if _LABEL.fullmatch(cell)]
    places = [labelled[place] for place in columns([header[place] for place in labelled], bits, str(path))]
    if len(labelled) > bits:
        raise QuboError(f"{path}:{start + 1}: two columns are named for the same bit. Keep one.")

    def rows() -> Iterator[list[int]]:
        for number, line in enumerate(lines[start + 1 :], start + 2):
            cells = _cells(line, delimiter)
            if not any(cells) or cells == header:
                continue
            if len(cells) <= max(places) or any(cells[len(header) :]):
                raise QuboError(f"{path}:{number}: this row has {len(cells)} cells, and the header has {len(header)}.")
            words = [cells[place] for place in places]
            for place, word in zip(places, words, strict=True):
                if word not in _CELL:
                    raise QuboError(f"{path}:{number}: {cells[place][:20]!r}, under `{header[place]}`, is not a bit.")
            yield [_CELL[word] for word in words]

    return binary(np.array(list(rows()), np.int8).reshape(-1, bits), str(path))


def _lines(text: str, path: Path, bits: int) -> Bits:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        row: list[int] = []
        words = list(filter(None, _SEPARATORS.split(_COMMENT.split(line)[0])))
        for word in words:
            if not word.strip("01"):
                row += map(int, word)
            elif (bit := _BIT.get(_FRACTION.sub("", word))) is not None:
                row.append(bit)
            else:
                raise QuboError(f"{path}:{number}: {word[:20]!r} is not a bit. A line holds 0 and 1, or -1 and 1.")
        if row and len(row) != bits:
            raise QuboError(f"{path}:{number}: this sample has {len(row)} bits, and the QUBO has {bits}.")
        if row:
            rows.append(row)
    return np.array(rows, np.int8).reshape(len(rows), bits)
