"""Prints solutions as the model's own output item asks, by passing them through MiniZinc."""

from __future__ import annotations

import subprocess
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from mzn_qubo.cli.printer import Sink
from mzn_qubo.errors import QuboError
from mzn_qubo.inputs import driver
from mzn_qubo.monitor import Monitor
from mzn_qubo.operating_system import shielded_from_ctrl_c


class OutputItem:
    """A sink that takes a solver's output, and hands `sink` what MiniZinc makes of it."""

    def __init__(self, output_model: bytes, sink: Sink) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="mzn-qubo-")
        ozn = Path(self._folder.name, "model.ozn")
        ozn.write_bytes(output_model)
        # It survives Ctrl-C, to print the last solution. It ends with its input.
        self._child = subprocess.Popen(
            [driver.minizinc(), "--ozn-file", ozn],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **shielded_from_ctrl_c(),
        )
        self._failure: OSError | None = None
        self._copier = threading.Thread(target=self._copy, args=(sink,), daemon=True)
        self._copier.start()

    def _copy(self, sink: Sink) -> None:
        assert self._child.stdout
        try:
            for line in self._child.stdout:
                sink.write(line)
        except OSError as error:
            self._failure = error
            self._child.kill()

    def write(self, data: bytes) -> None:
        assert self._child.stdin
        self._child.stdin.write(data)
        self._child.stdin.flush()

    def close(self) -> None:
        assert self._child.stdin
        with suppress(BrokenPipeError):
            self._child.stdin.close()
        self._copier.join()
        status = self._child.wait()
        self._folder.cleanup()
        if self._failure:
            raise self._failure
        if status:
            raise QuboError("MiniZinc could not evaluate the model's output item. Its message is above.")


def through_output_item(text: str, output_model: str | None, monitor: Monitor) -> str:
    """A solver's output as the model's output item prints it if MiniZinc is here and can, and otherwise as it is."""
    if not (text and output_model and driver.find_minizinc()):
        return text
    if (printed := driver.print_through(output_model, text)) is None:
        monitor.warn("MiniZinc could not evaluate the model's output item, so values are printed as FlatZinc.")
        return text
    return printed
