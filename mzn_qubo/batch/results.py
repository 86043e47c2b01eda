"""The results file: a JSON line for each run, only ever appended to."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime, timezone
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from mzn_qubo.batch.runs import FAILURES, Ending, Run, fingerprint, identity, read_inputs
from mzn_qubo.errors import QuboError

FORMAT_VERSION = 1
_OPENING = b'{"format_version": '
_SUMMARISED = ("status", "objective", "seconds", "found_after", "goal", "solutions", "fingerprint")

Record = dict[str, Any]


class Results:
    """`latest` holds each run's last record, by `runs.identity`."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path = path
        self.latest: dict[str, Record] = {}
        self.warnings: list[str] = []
        self._file = file

    def pending(self, runs: Sequence[Run], retry_failed: bool) -> list[Run]:
        """Those with no record, and those whose files have changed since theirs."""
        current = cache(lambda paths: fingerprint(read_inputs(paths)))
        return [
            run
            for run in runs
            if (record := self.latest.get(identity(run.settings()))) is None
            or record["fingerprint"] != current(run.paths())
            or (retry_failed and record["status"] in FAILURES)
        ]

    def add(self, run: Run, inputs: str | None, ending: Ending) -> None:
        """Return only once the line is on the disk."""
        finished = datetime.now(timezone.utc).isoformat(timespec="seconds")
        record = {"format_version": FORMAT_VERSION, **run.settings(), **asdict(ending)}
        record |= {"finished": finished, "fingerprint": inputs}
        try:
            self._append(json.dumps(record).encode() + b"\n")
        except OSError as error:
            raise QuboError(
                f"cannot write {self.path}: {error.strerror}.\nMend that, and the same command resumes the batch."
            ) from None
        self.latest[identity(record)] = record

    def _append(self, line: bytes) -> None:
        while line:
            line = line[self._file.write(line) :]
        os.fsync(self._file.fileno())

    def lock(self) -> None:
        import fcntl  # Windows has none, and must get as far as being told so.

        # The kernel drops this lock when its holder dies, so none is ever stale.
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise QuboError(
                f"another batch is writing to {self.path}.\nWait for it to end, or give this one its own results file."
            ) from None
        except OSError as error:
            self.warnings.append(f"{self.path} cannot be locked ({error.strerror}): start no other batch on it.")

    def recover(self) -> None:
        """Read what earlier batches wrote, and drop a last line that was cut off."""
        start = 0
        with self.path.open("rb") as lines:
            for number, raw in enumerate(lines, 1):
                line = raw.removeprefix(b"\xef\xbb\xbf").strip(b"\0 \t\r\n")
                whole = not line or self._take(line, number)
                if not whole and not self.latest and not _OPENING.startswith(line[: len(_OPENING)]):
                    raise QuboError(
                        f"{self.path}:{number}: this is not a batch's results file, so it was left as it is.\n"
                        "Give -o another name."
                    )
                if raw.endswith(b"\n"):
                    if not whole:
                        self.warnings.append(f"{self.path}:{number}: this line is damaged, and was passed over.")
                    start += len(raw)
                elif whole and line:
                    # A power cut can leave zeros after what was written.
                    self._file.truncate(start + len(raw.rstrip(b"\0")))
                    self._append(b"\n")
                    return
                else:
                    self._file.truncate(start)

    def _take(self, line: bytes, number: int) -> bool:
        try:
            record = json.loads(line)
            if record["format_version"] > FORMAT_VERSION:
                raise QuboError(
                    f"{self.path}:{number}: format version {record['format_version']} is from a later release.\n"
                    "Upgrade mzn-qubo, or give -o another name."
                )
            if not all(name in record for name in _SUMMARISED):
                return False
            self.latest[identity(record)] = record
        except (ValueError, KeyError, TypeError, AttributeError):
            return False
        return True


@contextmanager
def open_results(path: Path) -> Iterator[Results]:
    try:
        file = path.open("ab", buffering=0)
    except OSError as error:
        raise QuboError(f"cannot write {path}: {error.strerror}.") from None
    with file:
        results = Results(path, file)
        results.lock()
        results.recover()
        yield results
