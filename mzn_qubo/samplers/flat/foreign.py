"""`--sampler module:Class`: any dimod sampler.

It runs in a child process, since nothing says that it releases the GIL, ends in time or keeps off stdout.
"""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Callable
from functools import cache, reduce
from importlib import import_module
from typing import Any, TypeVar

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.option_kinds import GivenSampler
from mzn_qubo.options import Options
from mzn_qubo.qubo.matrix.sparse import Matrix
from mzn_qubo.samplers.flat.backend import Backend, Reads, Shape, reads_of
from mzn_qubo.samplers.process.offload import Offload

T = TypeVar("T")

READS = 10
"""Reached in a few rounds. The first has one, since the sampler may be slow."""
SWEEPS = 100
MOST_KEPT = 10_000
"""Of a round's reads, the lowest: an exhaustive solver returns every state."""


class Foreign(Backend):
    def __init__(self, name: str, options: Options, monitor: Monitor) -> None:
        super().__init__(name, options, monitor)
        self.offload = Offload(name, monitor, self.halted)

    def prepare(self, shape: Shape) -> None:
        self.known = self.call(_parameters, self.name)
        self.accept_only(self.known)

    def draw(self, matrix: Matrix, effort: float, start: Reads | None) -> Reads:
        reads = min(READS, max(1, round(effort**2)))
        ours = {"seed": self.seed(), "num_reads": reads, "num_sweeps": round(SWEEPS * effort)}
        if any("schedule" in name for name in self.parameters):
            del ours["num_sweeps"]
        settings = {name: value for name, value in ours.items() if name in self.known}
        return self.call(_sample, self.name, matrix, settings | self.parameters)

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        # The caller's own object, or a class of the running script, cannot be had anywhere else.
        here = isinstance(self.name, GivenSampler) or self.name.startswith("__main__:")
        return function(*arguments) if here else self.offload.call(function, *arguments)

    def close(self) -> None:
        super().close()
        self.offload.close()


def _instance(name: str) -> Any:
    return name.instance if isinstance(name, GivenSampler) else _made(name)


@cache
def _made(path: str) -> Any:
    module, _, name = path.partition(":")
    if module != "__main__" and os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        kind: Any = reduce(getattr, name.split("."), import_module(module))
    except Exception as error:
        raise QuboError(
            f"cannot load the sampler {path}: {error}.\n"
            f"Check the name, and install the module for {sys.executable} or put it on PYTHONPATH."
        ) from None
    if not (isinstance(kind, type) and hasattr(kind, "sample")):
        raise QuboError(f"{path} is not a dimod sampler. Name a class that has a method `sample(bqm)`.")
    try:
        return kind()
    except Exception as error:
        raise QuboError(
            f"cannot make a {path} without arguments: {error}.\nName a subclass whose constructor supplies them."
        ) from None


def _parameters(path: str) -> set[str]:
    """Many samplers declare only some of them, so the signature counts too."""
    sampler = _instance(path)
    try:
        signature = list(inspect.signature(sampler.sample).parameters.values())[1:]
    except ValueError:  # Compiled methods may have none.
        signature = []
    named = {item.name for item in signature if item.kind in (item.POSITIONAL_OR_KEYWORD, item.KEYWORD_ONLY)}
    return named | set(getattr(sampler, "parameters", None) or ())


def _sample(path: str, matrix: Matrix, settings: dict[str, Any]) -> Reads:
    try:
        sampleset = _instance(path).sample(matrix.to_bqm(), **settings).truncate(MOST_KEPT)
        return reads_of(sampleset, matrix.bits)
    except Exception as error:
        raise QuboError(
            f"the sampler {path} failed on a QUBO of {matrix.bits:,} bits: {type(error).__name__}: {error}\n"
            "It must return a SampleSet over all the variables. Check --sampler-params, or choose another sampler."
        ) from None
