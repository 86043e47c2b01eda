"""Runs in this machine's processes."""

from __future__ import annotations

from collections.abc import Collection, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from mzn_qubo.batch.perform import Finished, perform, solver_faults
from mzn_qubo.batch.processes import Supervisor
from mzn_qubo.batch.runs import Ending, Run, fingerprint, read_inputs
from mzn_qubo.errors import QuboError


class Local:
    def __init__(self, jobs: int) -> None:
        self.jobs = jobs

    def solver_faults(self, solvers: Collection[str]) -> dict[str, str]:
        return solver_faults(solvers)

    def perform(self, runs: Sequence[Run]) -> Generator[Finished, None, None]:
        supervisor = Supervisor()
        # Each thread only waits for its run's process.
        pool = ThreadPoolExecutor(self.jobs)
        try:
            for future in as_completed(pool.submit(_attempt, run, supervisor) for run in runs):
                yield future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            supervisor.close()
            pool.shutdown()

    def close(self) -> None:
        pass


def _attempt(run: Run, supervisor: Supervisor) -> Finished:
    try:
        contents = read_inputs(run.paths())
    except QuboError as error:
        return Finished(run, None, Ending("ERROR", message=str(error)))
    return Finished(run, fingerprint(contents), perform(run, run.paths(), supervisor))
