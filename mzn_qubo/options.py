"""Every option, declared once. The command line, YAML, the .msc and the library all read this."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from mzn_qubo import option_kinds as kinds
from mzn_qubo.errors import QuboError
from mzn_qubo.option_kinds import Kind, one_of, whole

GROUPS = {
    "standard": "MiniZinc's standard flags",
    "compiling": "Compiling",
    "sampling": "Sampling",
    "dwave": "D-Wave's services",
}


def _standard(short: str, kind: Kind, text: str) -> dict[str, Any]:
    return {"group": "standard", "kind": kind, "help": text, "short": short}


def _extra(group: str, kind: Kind, text: str) -> dict[str, Any]:
    """The IDE shows `text` as the option's name, so it is short and starts with the subject."""
    return {"group": group, "kind": kind, "help": text, "short": None}


REMOTE_SAMPLERS = ("qpu", "leap", "leap-cqm", "leap-stride")
"""Those that send their problems to D-Wave's paid services."""

_ENCODINGS = one_of("auto", "compact", "one-hot", "domain-wall", "binary", "unary")
_FORMULATIONS = one_of("auto", "polynomial", "ilp", "ccg")
_CCG_ENCODINGS = one_of("clique", "polynomial", "binary", "direct")
_STRATEGIES = one_of("auto", "weighted", "incremental", "dichotomic")
_SAMPLERS = kinds.sampler("anneal", "neal", "tabu", "sqa", "exact", "decompose", "chip", *REMOTE_SAMPLERS)
_SUB_SAMPLERS = kinds.sampler("tabu", "neal", "sqa", "chip", "qpu")


@dataclass(frozen=True)
class Options:
    """What the user asked for. `from_mapping` builds one from values that have not been checked."""

    all_solutions: bool = field(
        default=False, metadata=_standard("-a", kinds.SWITCH, "Print all solutions, or each improving one")
    )
    intermediate: bool = field(default=False, metadata=_standard("-i", kinds.SWITCH, "Print each improving solution"))
    solutions: int | None = field(default=None, metadata=_standard("-n", whole(0), "Stop after N solutions; 0 is all"))
    time_limit: float | None = field(
        default=None, metadata=_standard("-t", kinds.TIME_LIMIT, "Time limit, compiling included: 10s, or in ms")
    )
    threads: int = field(default=1, metadata=_standard("-p", whole(1, 1024), "Threads to anneal on"))
    seed: int = field(default=0, metadata=_standard("-r", kinds.SEED, "Random seed"))
    statistics: bool = field(default=False, metadata=_standard("-s", kinds.SWITCH, "Print statistics"))
    verbose: bool = field(default=False, metadata=_standard("-v", kinds.SWITCH, "Show phases and progress on stderr"))
    free_search: bool = field(
        default=False, metadata=_standard("-f", kinds.SWITCH, "Free search, which annealing always is")
    )

    encoding: str = field(default="auto", metadata=_extra("compiling", _ENCODINGS, "Encoding of integers in bits"))
    penalty: str | float = field(
        default="auto", metadata=_extra("compiling", kinds.WEIGHT, "Penalty weights: auto, safe, tuned or a number")
    )
    inequality: str = field(
        default="slack",
        metadata=_extra("compiling", one_of("slack", "unbalanced"), "Inequality penalty (unbalanced is inexact)"),
    )
    selector: str = field(
        default="one-hot", metadata=_extra("compiling", one_of("one-hot", "log"), "Row selector of n-ary tables")
    )
    bound: float | None = field(
        default=None, metadata=_extra("compiling", kinds.NUMBER, "Bound: only solutions at least this good")
    )
    float_precision: float | None = field(
        default=None, metadata=_extra("compiling", kinds.POSITIVE, "Grid step of float variables")
    )
    int_range: int = field(
        default=1_000_000, metadata=_extra("compiling", whole(1), "Range -N..N of unbounded integers")
    )
    formulation: str = field(default="auto", metadata=_extra("compiling", _FORMULATIONS, "Weighted CSP formulation"))
    ccg_encoding: str = field(
        default="clique", metadata=_extra("compiling", _CCG_ENCODINGS, "CCG encoding of non-Boolean variables")
    )
    ccg_kernel: str = field(
        default="on", metadata=_extra("compiling", kinds.ON_OFF, "CCG kernelisation (Nemhauser-Trotter)")
    )

    sampler: str = field(default="anneal", metadata=_extra("sampling", _SAMPLERS, "Sampler"))
    strategy: str = field(default="auto", metadata=_extra("sampling", _STRATEGIES, "Optimisation strategy"))
    sampler_params: Mapping[str, Any] = field(
        default_factory=dict, metadata=_extra("sampling", kinds.PARAMETERS, "Sampler parameters (name=value,...)")
    )
    reads: int | None = field(
        default=None, metadata=_extra("sampling", whole(1, 10**9), "Reads a round (Ocean's samplers)")
    )

    dwave_solver: str | None = field(default=None, metadata=_extra("dwave", kinds.TEXT, "D-Wave solver name"))
    chain_strength: float | None = field(default=None, metadata=_extra("dwave", kinds.POSITIVE, "QPU chain strength"))
    annealing_time: float | None = field(
        default=None, metadata=_extra("dwave", kinds.MICROSECONDS, "QPU annealing time (microseconds)")
    )
    access_budget: float | None = field(
        default=None, metadata=_extra("dwave", kinds.SECONDS, "D-Wave access budget (seconds a run)")
    )
    embed_time: float = field(
        default=30.0, metadata=_extra("dwave", kinds.SECONDS, "QPU embedding time limit (seconds)")
    )
    sub_sampler: str = field(default="tabu", metadata=_extra("dwave", _SUB_SAMPLERS, "Subproblem sampler of decompose"))
    sub_size: int | None = field(
        default=None, metadata=_extra("dwave", whole(1), "Subproblem size of decompose (bits)")
    )

    def __post_init__(self) -> None:
        # Our samplers take no digits as text, but for a problem's label. A sampler of the user's might.
        if ":" not in self.drawing_sampler:
            read = {name: v if name == "label" else kinds.unquoted(v) for name, v in self.sampler_params.items()}
            object.__setattr__(self, "sampler_params", read)

    @property
    def drawing_sampler(self) -> str:
        """The sampler that draws the reads: under `decompose`, that of the subproblems."""
        return self.sub_sampler if self.sampler == "decompose" else self.sampler


class Declaration(NamedTuple):
    """One field of `Options`, as users meet it."""

    name: str
    default: Any
    group: str
    kind: Kind
    help: str
    short: str | None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def read(self, value: object) -> Any:
        """The checked value. None and empty text, which the IDE sends for a blank field, mean the default."""
        if value is None or (isinstance(value, str) and not value.strip()):
            return self.default
        try:
            return self.kind.read(value)
        except (ValueError, OverflowError, TypeError):
            flags = f"{self.short} ({self.flag})" if self.short else self.flag
            shown = value if isinstance(value, str) else reprlib.repr(value)
            raise QuboError(f"{flags} cannot be `{shown}`. It takes {self.kind.expected}.") from None


DECLARATIONS = {
    item.name: Declaration(item.name, getattr(Options(), item.name), **item.metadata) for item in fields(Options)
}


def declaration(key: object) -> Declaration:
    """The option called `float-precision`, `float_precision` or `--float-precision`."""
    name = str(key).strip().lstrip("-").replace("-", "_").lower()
    if name in DECLARATIONS:
        return DECLARATIONS[name]
    from difflib import get_close_matches

    close = get_close_matches(name, DECLARATIONS, n=1)
    advice = f"Did you mean `{DECLARATIONS[close[0]].flag[2:]}`?" if close else "`fzn-qubo --help` lists them all."
    raise QuboError(f"there is no option `{key}`. {advice}")


def from_mapping(mapping: Mapping[str, Any]) -> Options:
    """Check options given by name, as text or as Python values."""
    values: dict[str, Any] = {}
    for key, value in mapping.items():
        option = declaration(key)
        if option.name in values:
            raise QuboError(f"the option `{key}` is given twice. Keep one.")
        values[option.name] = option.read(value)
    return Options(**values)
