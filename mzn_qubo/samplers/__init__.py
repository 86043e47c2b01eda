"""The samplers, by the names that `--sampler` takes. Each is imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from mzn_qubo.samplers.base import Sample, Sampler

if TYPE_CHECKING:
    from mzn_qubo.monitor import Monitor
    from mzn_qubo.options import Options
    from mzn_qubo.qubo import Qubo

__all__ = ["SAMPLERS", "Sample", "Sampler", "open_sampler"]

SAMPLERS = {
    "anneal": "anneal:Annealer",
    "exact": "exact:Walk",
    "neal": "local:Neal",
    "tabu": "local:Tabu",
    "sqa": "local:QuantumAnnealing",
    "decompose": "decompose:Decomposer",
    "qpu": "qpu:Qpu",
    "leap": "leap:Leap",
}
_FOREIGN = "local:Foreign"

_NOT_BUILT = (
    "the compiled annealer is not built, so falling back to neal, which finds worse solutions. "
    "Install a C compiler, then install mzn-qubo again."
)


def open_sampler(qubo: Qubo, options: Options, monitor: Monitor) -> Sampler:
    """The sampler that `options.sampler` names, ready for its first round. The caller closes it."""
    try:
        kind = _load(SAMPLERS.get(options.sampler, _FOREIGN))
    except ImportError:
        if options.sampler != "anneal":
            raise
        if _NOT_BUILT not in monitor.warnings:
            monitor.warn(_NOT_BUILT)
        kind = _load(SAMPLERS["neal"])
    return kind(qubo, options, monitor)  # type: ignore[call-arg]


def _load(entry: str) -> type[Sampler]:
    module, name = entry.split(":")
    kind: type[Sampler] = getattr(import_module(f"{__name__}.{module}"), name)
    return kind
