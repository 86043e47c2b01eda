"""Warnings of the options and annotations that the chosen sampler has no use for."""

from __future__ import annotations

from importlib.util import find_spec

from mzn_qubo.options import DECLARATIONS, REMOTE_SAMPLERS, Options
from mzn_qubo.program import Program
from mzn_qubo.samplers import takes_a_matrix

_OF_BITS = ("encoding", "penalty", "inequality", "selector")

# The only samplers that use each of these options, whether named by --sampler or, under decompose, by --sub-sampler.
_USED_BY = {
    "threads": ("anneal",),
    "sub_sampler": ("decompose",),
    "sub_size": ("decompose",),
    "dwave_solver": REMOTE_SAMPLERS,
    "access_budget": (*REMOTE_SAMPLERS, "chip"),
    "annealing_time": ("qpu", "chip"),
    "chain_strength": ("qpu", "chip"),
    "embed_time": ("qpu", "chip"),
}


def _annealer_is_built() -> bool:
    try:
        return find_spec("mzn_qubo.samplers.anneal.engines.kernel") is not None
    except ImportError:  # Finding the kernel imports its package, which imports the kernel.
        return False


def unused_options(program: Program, options: Options) -> list[str]:
    """An option counts as given if it differs from its default."""
    given = {name: option.flag for name, option in DECLARATIONS.items() if getattr(options, name) != option.default}
    sampler, warnings = options.sampler, []
    if sampler == "anneal" and not _annealer_is_built():
        sampler = "neal"  # Which stands in for an annealer that was not compiled.
    if not takes_a_matrix(sampler):
        unused = [given[name] for name in _OF_BITS if name in given]
        if program.encodings:
            unused.append("the annotation qubo_encoding")
        if any(origin.weight is not None for origin in program.relations.values()):
            unused.append("the annotation qubo_weight")
        cause = "whose bits stand for moves" if sampler == "decompose" else "which lays out no bits"
        reason = f"under --sampler {sampler}, {cause}. It is for the matrix that neal or export gets."
        warnings += [f"{subject} has no effect {reason}" for subject in unused]
        if "reads" in given and sampler != "decompose":
            warnings.append(f"--reads has no effect under --sampler {sampler}, which takes no number of reads.")
    for name, users in _USED_BY.items():
        if name not in given or sampler in users or (sampler == "decompose" and options.sub_sampler in users):
            continue
        text = f"{given[name]} has no effect under --sampler {sampler}. It is for {', '.join(users)}."
        if name == "access_budget" and ":" in options.drawing_sampler:
            text += f" What {options.drawing_sampler} spends on a paid service is not counted: give a time limit."
        warnings.append(text)
    return warnings
