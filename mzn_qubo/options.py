"""Every option, declared once. The command line, YAML, the .msc and the library all read this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Options:
    """What the user asked for."""

    # MiniZinc's standard flags.
    all_solutions: bool = False  # -a
    intermediate: bool = False  # -i
    solutions: int | None = None  # -n; 0 means all
    time_limit: float | None = None  # -t, in milliseconds
    threads: int = 1  # -p
    seed: int = 0  # -r, up to 2^64 - 1
    statistics: bool = False  # -s
    verbose: bool = False  # -v
    free_search: bool = False  # -f

    # Compiling.
    encoding: str = "auto"  # auto, one-hot, domain-wall, binary, unary
    penalty: str | float = "auto"  # auto, safe, or a number
    inequality: str = "slack"  # slack, unbalanced (inexact)
    selector: str = "one-hot"  # one-hot, log
    bound: float | None = None
    float_precision: float = 0.001  # the step of a float variable's grid
    int_range: int = 1_000_000  # an unbounded integer is searched within -N..N
    formulation: str = "auto"  # auto, polynomial, ilp, ccg
    ccg_encoding: str = "clique"  # clique, polynomial, binary, direct
    ccg_kernel: str = "on"  # on, off: Nemhauser-Trotter kernelisation

    # Sampling.
    sampler: str = "anneal"  # anneal, neal, tabu, sqa, exact, decompose, qpu, leap, module:Class
    strategy: str = "auto"  # auto, weighted, incremental, dichotomic
    sampler_params: Mapping[str, Any] = field(default_factory=dict)
    reads: int | None = None  # samples a round, for every sampler but anneal and exact

    # D-Wave's services.
    dwave_solver: str | None = None
    chain_strength: float | None = None
    annealing_time: float | None = None  # microseconds
    access_budget: float | None = None  # seconds of remote time a run; None: the sampler's default
    embed_time: float = 30.0  # seconds to look for an embedding
    sub_sampler: str = "tabu"  # what decompose sends its subproblems to
    sub_size: int | None = None  # bits in one of decompose's subproblems
