"""Runs the pipeline in a thread, while the main thread watches for reasons to stop.

The pipeline looks at its monitor only now and then, and a parser or a foreign sampler not at all. So
the main thread never waits long for it: it prints what has been reported, and ends the process.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

from mzn_qubo import operating_system
from mzn_qubo.cli import entry
from mzn_qubo.cli.console import Console
from mzn_qubo.cli.entry import INTERNAL_ERROR, explain
from mzn_qubo.cli.printer import Printer, Stdout
from mzn_qubo.collector import collector_paused
from mzn_qubo.errors import Stopped
from mzn_qubo.options import REMOTE_SAMPLERS, Options

if TYPE_CHECKING:
    from mzn_qubo.program import Problem
    from mzn_qubo.search.outcome import Outcome

# In seconds. MiniZinc kills a solver 0.2 s after a signal, and sends one 1 s after the time limit.
_TICK = 0.01
_GRACE = 0.05
_CHECKING_GRACE = 0.5  # At the time limit, to check the sampler's last solution.
_REMOTE_GRACE = 3.0  # To cancel queued problems, once everything is printed.
_REDRAW = 0.1
_SWITCH = 0.0002  # While printing. After each system call, a busy worker would keep the GIL for 5 ms.

_STACK_BYTES = 64 << 20  # A thread gets as little as 128 kB by default.


class Supervisor:
    """One run, which owns the process. `driven` says that MiniZinc reads the output."""

    def __init__(self, program: str, options: Options, *, driven: bool) -> None:
        seconds = None if options.time_limit is None else options.time_limit / 1000
        self.console = Console(program, seconds, entry.STARTED, verbose=options.verbose, live=not driven)
        self._stdout = Stdout(self.console)
        self.printer = Printer(self._stdout, options, self.console)
        self._options, self._driven = options, driven
        # The IDE's Stop kills MiniZinc, and sends us nothing.
        self._abandoned = operating_system.watch_reader(self._stdout.file.fileno())
        self._interrupted: float | None = None
        self._outcome: Outcome | None = None
        self._error: BaseException | None = None

    def run(self, load: Callable[[], Problem]) -> NoReturn:
        """Solve what `load` returns, print the result and exit."""
        for number in operating_system.stop_signals():
            signal.signal(number, lambda *_: self._interrupt())
        threading.stack_size(_STACK_BYTES)
        worker = threading.Thread(target=self._work, args=(load,), daemon=True)
        worker.start()
        self._watch(worker)
        sys.setswitchinterval(_SWITCH)
        try:
            status = self._conclude()
        except BrokenPipeError:
            status = 141
        except Exception as error:
            message, status = explain(error)
            self.console.error(message)
        if self._options.drawing_sampler in REMOTE_SAMPLERS:
            worker.join(_REMOTE_GRACE)
        # A normal exit would wait for a sampler's threads, and take seconds to free a large model.
        os._exit(status)

    def _interrupt(self) -> None:
        self.console.cancel()
        if self._interrupted is None:
            self._interrupted = time.monotonic()
        elif time.monotonic() > self._interrupted + 1:  # Asked again, and stuck on output that nobody reads.
            os._exit(130)

    def _work(self, load: Callable[[], Problem]) -> None:
        try:
            self._outcome = self._solve(load)
        except BaseException as error:
            self._error = error

    def _solve(self, load: Callable[[], Problem]) -> Outcome:
        with collector_paused():
            from mzn_qubo import search
            from mzn_qubo.program import Infeasible

            try:
                problem = load()
            except Infeasible as error:
                return search.refuted(error, self._options, self.console)
            gc.freeze()  # The model lives as long as the process, so later collections need not scan it.
            gc.set_threshold(50_000, 10, 1000)
        return search.search(problem, self._options, self.console, self.printer.report)

    def _watch(self, worker: threading.Thread) -> None:
        """Return when the worker has ended, or has had its chance to."""
        redraw = time.monotonic() + _REDRAW
        while worker.is_alive():
            now = time.monotonic()
            if self._interrupted is None and self._abandoned():
                self._interrupt()
            if self._interrupted is not None and now > self._interrupted + _GRACE:
                return
            graces = {"solve": _CHECKING_GRACE, "explain": self.console.overtime() + 1}
            if now > self.console.deadline + graces.get(self.console.activity, _GRACE):
                return
            if now > redraw:
                self.console.progress(self._progress())
                redraw = now + _REDRAW
            worker.join(_TICK)

    def _progress(self) -> str:
        limit = "" if self._options.time_limit is None else f" of {self._options.time_limit / 1000:g}"
        best, count = self.printer.best, self.printer.count
        found = "no solution yet" if best is None else f"solutions: {count}"
        if best and best.objective is not None:
            found += f", best: {best.objective}"
        return f"{self.console.elapsed():.1f}{limit} s, {self.console.activity}, {found}"

    def _conclude(self) -> int:
        """Print the end of the run, and return the exit status."""
        with self.console.cleared():
            self.console.live = False
        outcome, error = self._outcome, self._error
        if outcome:
            self.printer.finish(outcome.status.value, outcome.comments, outcome.nearest_miss)
        elif error is None or isinstance(error, Stopped):
            why = "Interrupted" if self._interrupted else "The time limit was reached"
            self.printer.finish("UNKNOWN", [f"{why} during the {self.console.activity} phase."])
        else:
            return self._fail(error)
        return 0

    def _fail(self, error: BaseException) -> int:
        if isinstance(error, BrokenPipeError):
            self.printer.sink.close()
            raise error
        message, status = explain(error)
        if status == INTERNAL_ERROR and self._options.verbose:
            import traceback

            traceback.print_exception(error)
        self.console.error(message)
        if not self.printer.count:
            self.printer.finish(None, [])
            return status
        self.printer.finish("SATISFIED", [f"Stopped early: {message}"])
        # After a failing status, minizinc-python would raise an error and drop the solutions.
        return 0 if self._driven and status != INTERNAL_ERROR else status
