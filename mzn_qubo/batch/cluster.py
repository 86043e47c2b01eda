"""Runs on Dask workers, which share no file system with the batch."""

from __future__ import annotations

import logging
import os
import tempfile
import threading
from collections.abc import Collection, Generator, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from mzn_qubo.batch.perform import Finished, perform, solver_faults
from mzn_qubo.batch.processes import Supervisor
from mzn_qubo.batch.runs import Ending, Run, fingerprint, read_inputs
from mzn_qubo.errors import QuboError

_BACKLOG = 32
"""Tasks submitted beyond the workers' threads. Each holds its files, so they are not all sent at once."""

_RESUME = "The same command resumes the batch."


@dataclass(frozen=True)
class Parcel:
    """A run's files, by their places under a common folder, so that relative includes still lead to them."""

    arguments: tuple[str, ...]
    files: Mapping[str, bytes]
    links: Mapping[str, str]

    @classmethod
    def of(cls, paths: Sequence[Path], contents: Mapping[Path, bytes]) -> Parcel:
        root = os.path.commonpath([place.parent for path in contents for place in (path, path.resolve())])

        def name(path: Path) -> str:
            return path.relative_to(root).as_posix()

        files = {name(path.resolve()): content for path, content in contents.items()}
        links = {name(path): name(path.resolve()) for path in contents if path.is_symlink()}
        return cls(tuple(map(name, paths)), files, links)

    def unpack(self, folder: Path) -> tuple[Path, ...]:
        for name in (*self.files, *self.links):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, content in self.files.items():
            (folder / name).write_bytes(content)
        for name, target in self.links.items():
            (folder / name).symlink_to(folder / target)
        return tuple(folder / name for name in self.arguments)


class Cluster:
    """The scheduler itself moves a lost worker's tasks to another; each carries all that it needs for that."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            self.dask: Any = import_module("distributed")
        except ImportError:
            raise QuboError("--scheduler needs Dask.\nInstall it with: pip install distributed") from None
        self.address = address
        self.jobs = jobs
        # Dask logs a traceback for each failure that is then raised, and reported here in a line.
        logging.disable(logging.ERROR)
        try:
            self.client = self.dask.Client(address, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            logging.disable(logging.NOTSET)
            raise QuboError(
                f"cannot reach a Dask scheduler at {address}: {error}\n"
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from None

    def workers(self) -> int:
        return len(self.client.nthreads())

    def solver_faults(self, solvers: Collection[str]) -> dict[str, str]:
        faults: dict[str, str] = self._result(self.client.submit(solver_faults, list(solvers), pure=False))
        return faults

    def perform(self, runs: Sequence[Run]) -> Generator[Finished, None, None]:
        waiting = list(reversed(runs))
        sent: dict[Any, tuple[Run, str]] = {}
        completed = self.dask.as_completed(loop=self.client.loop)
        try:
            while waiting or sent:
                room = (self.jobs or _BACKLOG + sum(self.client.nthreads().values())) - len(sent)
                for run in [waiting.pop() for _ in range(min(room, len(waiting)))]:
                    try:
                        contents = read_inputs(run.paths())
                    except QuboError as error:
                        yield Finished(run, None, Ending("ERROR", message=str(error)))
                        continue
                    future = self.client.submit(_task, run, Parcel.of(run.paths(), contents), pure=False)
                    sent[future] = run, fingerprint(contents)
                    completed.add(future)
                for future in completed.next_batch() if sent else ():
                    yield Finished(*sent.pop(future), self._ending(future))
        except QuboError:
            raise
        except Exception as error:
            # Dask reports a closed client with a plain Exception.
            if self.client.status == "running" and not isinstance(error, OSError):
                raise
            raise self._lost() from None

    def close(self) -> None:
        self.client.close()
        logging.disable(logging.NOTSET)

    def _ending(self, future: Any) -> Ending:
        if future.status == "error" and isinstance(future.exception(), self.dask.KilledWorker):
            return Ending("KILLED", message="every worker that took this run died")
        ending: Ending = self._result(future)
        return ending

    def _result(self, future: Any) -> Any:
        try:
            return future.result()
        except (CancelledError, self.dask.comm.CommClosedError):
            raise self._lost() from None
        except Exception as error:
            raise QuboError(
                f"the cluster could not start a run: {error!r}.\n"
                f"Install this version of mzn-qubo for the scheduler and every worker. {_RESUME}"
            ) from None

    def _lost(self) -> QuboError:
        return QuboError(f"lost the Dask scheduler at {self.address}.\n{_RESUME}")


_starting = threading.Lock()


@cache
def _supervisor() -> Supervisor:
    """One for the life of a worker's process."""
    return Supervisor()


def _task(run: Run, parcel: Parcel) -> Ending:
    with _starting:
        supervisor = _supervisor()
    with tempfile.TemporaryDirectory(dir=supervisor.scratch) as folder:
        return perform(run, parcel.unpack(Path(folder)), supervisor)
