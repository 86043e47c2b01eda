"""The samplers, by the names that `--sampler` takes. Each is imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mzn_qubo.errors import QuboError
from mzn_qubo.qubo import Qubo, encode
from mzn_qubo.samplers.base import Sample, Sampler

if TYPE_CHECKING:
    from mzn_qubo.monitor import Monitor
    from mzn_qubo.options import Options
    from mzn_qubo.program import Program
    from mzn_qubo.samplers.flat.backend import Backend

__all__ = ["Sample", "Sampler", "encode_for_sampler", "open_backend", "open_sampler", "takes_a_matrix"]

STRUCTURED = {"anneal": "anneal:Annealer", "exact": "exact:Walk"}
"""Each is a `Sampler`, which works on the QUBO's registers and penalties."""

CONSTRAINED = {"leap-cqm": "dwave.constrained:LeapCqm", "leap-stride": "dwave.constrained:LeapStride"}
"""Each is a `Sampler`, which sends the program's constraints to one of Leap's solvers."""

WITHOUT_BITS = (*STRUCTURED, *CONSTRAINED)
"""The samplers that are given no matrix, whole or in parts."""

BACKENDS = {
    "neal": "flat.local:Neal",
    "tabu": "flat.local:Tabu",
    "sqa": "flat.local:QuantumAnnealing",
    "chip": "dwave.simulation:SimulatedChip",
    "qpu": "dwave.qpu:Qpu",
    "leap": "dwave.leap:Leap",
}
"""Each is a `Backend`, which gets the expanded matrix. Any other name is the path of a dimod sampler."""

_NOT_BUILT = (
    "the compiled annealer is not built, so falling back to neal, which finds worse solutions. "
    "Install a C compiler, then install mzn-qubo again."
)


def encode_for_sampler(program: Program, options: Options, monitor: Monitor) -> Qubo:
    """The QUBO in the form that suits `options.sampler`."""
    qubo = encode(program, options)
    return _load("dwave.embedding.forms:for_chip")(qubo, monitor) if options.sampler in ("chip", "qpu") else qubo


def takes_a_matrix(name: str) -> bool:
    """Whether the sampler of this name gets the whole QUBO as a flat matrix."""
    return name not in (*WITHOUT_BITS, "decompose")


def open_sampler(qubo: Qubo, options: Options, monitor: Monitor) -> Sampler:
    """The sampler that `options.sampler` names. The caller closes it."""
    name = options.sampler
    if name in CONSTRAINED:
        remote: Sampler = _load(CONSTRAINED[name])(qubo, options, monitor)
        return remote
    if name == "decompose":
        decomposer: Sampler = _load("decompose.decomposer:Decomposer")(qubo, options, monitor)
        return decomposer
    if name in STRUCTURED:
        if options.sampler_params:
            raise QuboError(
                f"{name} has no parameter `{next(iter(options.sampler_params))}`: it takes none.\n"
                "Leave --sampler-params out, or name the sampler that it is meant for, such as --sampler neal."
            )
        try:
            kind = _load(STRUCTURED[name])
        except ImportError:
            if name != "anneal":
                raise
            name = "neal"
            if _NOT_BUILT not in monitor.warnings:
                monitor.warn(_NOT_BUILT)
        else:
            sampler: Sampler = kind(qubo, options, monitor)
            return sampler
    from mzn_qubo.samplers.flat.sampler import FlatSampler

    return FlatSampler(qubo, options, monitor, open_backend(name, options, monitor))


def open_backend(name: str, options: Options, monitor: Monitor) -> Backend:
    backend: Backend = _load(BACKENDS.get(name, "flat.foreign:Foreign"))(name, options, monitor)
    return backend


def _load(entry: str) -> Any:
    module, name = entry.split(":")
    return getattr(import_module(f"{__name__}.{module}"), name)
