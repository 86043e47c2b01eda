import csv
import io
import json
import shutil
from pathlib import Path

import pytest

from mzn_qubo.batch.manifest import read_manifest
from mzn_qubo.batch.results import open_results
from mzn_qubo.batch.runs import Ending
from mzn_qubo.batch.spreadsheet import as_csv
from mzn_qubo.batch.summary import summarise
from mzn_qubo.errors import QuboError


@pytest.fixture
def stored(tmp_path):
    """What a release wrote in format 1: two runs. It is never to be written again."""
    folder = shutil.copytree(Path(__file__).parent / "stored", tmp_path / "stored")
    return read_manifest(folder / "study.yaml").runs, folder / "results.jsonl"


def records_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_results_of_format_1_are_resumed_and_summarised(stored):
    runs, path = stored
    with open_results(path) as results:
        assert (len(runs), results.pending(runs, retry_failed=True)) == (2, [])
        row = summarise(list(results.latest.values())).splitlines()[1]
    assert " ".join(row.split()[:-1]) == "m.mzn n.dzn qubo int-range=100 2 2 2 0 5 5"


@pytest.mark.parametrize("padding", [b"", b"\0" * 9])
def test_a_file_cut_anywhere_loses_only_the_line_that_was_cut(stored, padding):
    runs, path = stored
    whole = path.read_bytes()
    first = whole.index(b"\n")
    for length in (0, 1, 7, 100, *range(first - 1, first + 4), len(whole) - 2, len(whole) - 1):
        path.write_bytes(whole[:length] + padding)
        with open_results(path) as results:
            pending = results.pending(runs, retry_failed=False)
            assert len(pending) == (length < first) + (length < len(whole) - 1)
            for run in pending:
                results.add(run, "0", Ending("UNKNOWN"))
        assert [record["seed"] for record in records_of(path)] == [1, 2]


def test_a_damaged_line_is_kept_and_its_run_repeated(stored):
    runs, path = stored
    first, second = path.read_bytes().splitlines()
    path.write_bytes(damaged := b"\xef\xbb\xbf" + first[:50] + b"\r\n\r\n" + second + b"\r\n")
    with open_results(path) as results:
        assert results.pending(runs, retry_failed=False) == runs[:1]
        assert results.warnings == [f"{path}:1: this line is damaged, and was passed over."]
    assert path.read_bytes() == damaged


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("my notes", "not a batch's results"),
        ('{"model": "a"}', "not a batch's results"),
        ('{\n  "a": 1\n}\n', "not a batch's results"),
        ('{"format_version": 2}\n', "later release"),
    ],
)
def test_another_kind_of_file_is_left_alone(tmp_path, text, words):
    path = tmp_path / "results.jsonl"
    path.write_text(text)
    with pytest.raises(QuboError, match=words), open_results(path):
        pass
    assert path.read_text() == text


@pytest.mark.parametrize("text", ["=A1", "+1", "-1+1", "@SUM(1)", "\t=1", "\r=1", "  =1"])
def test_no_cell_is_a_formula(stored, text):
    record = {**records_of(stored[1])[0], "data": text, "message": text, "objective": -2.5}
    (row,) = csv.DictReader(io.StringIO(as_csv([record]), newline=""))
    assert (row["data"], row["message"], row["objective"]) == (f"'{text}", f"'{text}", "-2.5")
    assert json.loads(row["solution"]) == {"x": 5}


def test_the_best_follows_the_goal_and_names_stay_text(stored):
    record = {**records_of(stored[1])[0], "model": "\x1b[2J.mzn"}
    for goal, best in (("maximize", "8"), ("minimize", "3")):
        summary = summarise([{**record, "goal": goal, "objective": objective} for objective in (3, 8)])
        assert summary.split()[-3:-1] == [best, "5.5"]
        assert "\x1b" not in summary
