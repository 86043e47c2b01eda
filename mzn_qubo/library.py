"""The Python interface: `compile` a model to a BQM and decode its samples, or `solve` it."""

from __future__ import annotations

import json
import os
import signal
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from mzn_qubo import search
from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.export import model_costs, obstacles
from mzn_qubo.export.compilation import Compilation, compile_model
from mzn_qubo.export.cqm_samples import as_row
from mzn_qubo.export.decoding_map import Decoding, describe
from mzn_qubo.export.naming import Namer
from mzn_qubo.export.samples import as_bits, as_rows
from mzn_qubo.inputs import loading
from mzn_qubo.inputs.loading import File
from mzn_qubo.monitor import Monitor, Statistic
from mzn_qubo.options import Options, from_mapping
from mzn_qubo.program import Infeasible, Rejection, Solution
from mzn_qubo.qubo.report import report_of

if TYPE_CHECKING:
    from dimod import BinaryQuadraticModel, ConstrainedQuadraticModel, SampleSet

    from mzn_qubo.constrained.cqm.model import Cqm

__all__ = ["Compiled", "Decoded", "QuboError", "Result", "compile", "solve"]

Data = File | Mapping[str, Any]


@dataclass(frozen=True)
class Decoded:
    """A solution that has been checked against the model, or else what a sample breaks."""

    values: Mapping[str, Any] = field(default_factory=dict)  # The output variables; empty unless valid.
    objective: int | float | None = None
    broken: tuple[str, ...] = ()

    _name: ClassVar[Any] = None  # A solution of a .mzn model gets the function that names it.

    @property
    def valid(self) -> bool:
        return not self.broken

    @cached_property
    def named(self) -> Mapping[str, Any]:
        """Every top-level variable of the model, such as `{"who": {"soup": "Bob"}, "cost": 7}`. Empty unless valid.

        An enum's member is its name, and an array that an enum indexes is a dict. The first use runs MiniZinc again.
        """
        return self._name() if self._name else self.values

    def __getitem__(self, name: str) -> Any:
        if self.broken:
            raise QuboError(f"this sample is no solution, so it has no `{name}`. It breaks {self.broken[0]}")
        if name not in self.values:
            raise QuboError(
                f"`{name}` is not among the output variables: {', '.join(self.values) or 'there are none'}.\n"
                "If the model declares it, MiniZinc has left it out of the FlatZinc's output: look in `.named`."
            )
        return self.values[name]


@dataclass(frozen=True)
class Result:
    """How `solve` ended. `result["x"]` is x in the last solution, which is the best."""

    status: str  # SATISFIED, OPTIMAL_SOLUTION, ALL_SOLUTIONS, UNSATISFIABLE or UNKNOWN, as in MiniZinc.
    solutions: tuple[Decoded, ...]
    statistics: Mapping[str, Statistic]
    comments: tuple[str, ...]  # Why the search stopped, and what its best sample broke if none was valid.

    @property
    def solution(self) -> Decoded | None:
        return self.solutions[-1] if self.solutions else None

    @property
    def objective(self) -> int | float | None:
        return self.solutions[-1].objective if self.solutions else None

    @property
    def named(self) -> Mapping[str, Any]:
        """The best solution in the model's own terms, as `Decoded.named`. Empty if there is none."""
        return self.solutions[-1].named if self.solutions else {}

    def __getitem__(self, name: str) -> Any:
        if not self.solutions:
            raise QuboError(f"there is no solution to take `{name}` from: the status is {self.status}.")
        return self.solutions[-1][name]


class Compiled:
    """A model's QUBO, as `compile` returns it."""

    def __init__(self, compilation: Compilation) -> None:
        self._compilation = compilation

    @cached_property
    def bqm(self) -> BinaryQuadraticModel:
        """Over the variables 0, 1, ..., with safe weights unless `penalty` was "tuned" or a number."""
        matrix = self._compilation.qubo.expand()
        if matrix.inexactness:
            raise QuboError(matrix.inexactness)
        bqm: BinaryQuadraticModel = matrix.to_bqm()
        return bqm

    @property
    def labels(self) -> list[str]:
        """What each variable of `bqm` stands for."""
        return self._compilation.labels()

    @property
    def scale(self) -> float | None:
        """A solution's objective is `scale * energy + offset`, for its energy in `bqm`. None without an objective."""
        return self._compilation.scale

    @property
    def offset(self) -> float | None:
        """See `scale`. The energy already includes `bqm.offset`, which is another number."""
        return self._compilation.offset

    def decode(self, sample: Mapping[Any, Any] | Iterable[Any], *, repair: bool = False) -> Decoded:
        """Check one sample, of bits or spins. With `repair`, an invalid code counts as a nearby valid one."""
        return _decoded(self._decoding.decode(as_bits(sample, self._compilation.qubo.bits), repair), self._namer)

    def decode_all(self, samples: SampleSet | Iterable[Any], *, repair: bool = False) -> list[Decoded]:
        """Check each row of a `SampleSet`, or each of several samples.

        Solutions come first, the best at the head. The other samples follow, those that break least first.
        """
        verdicts = self._decoding.decode_all(as_rows(samples, self._compilation.qubo.bits), repair)
        distinct = {id(verdict): verdict for verdict in verdicts}
        decoded = {key: _decoded(verdict, self._namer) for key, verdict in distinct.items()}
        sign = -1 if self._decoding.maximising else 1
        rows = (decoded[id(verdict)] for verdict in verdicts)
        return sorted(rows, key=lambda row: (len(row.broken), sign * (row.objective or 0)))

    @property
    def cqm(self) -> ConstrainedQuadraticModel:
        """The model with its constraints as they are, and no penalties. Its variables have labels such as `x[3]=5`."""
        cqm: ConstrainedQuadraticModel = self._cqm.model
        return cqm

    def decode_cqm(self, sample: Mapping[Any, Any], *, repair: bool = False) -> Decoded:
        """Check one sample of `cqm`, a mapping from label to value."""
        return _decoded(self._cqm_decoding.decode(as_row(sample, self._cqm.layout.labels), repair), self._namer)

    def report(self) -> dict[str, Any]:
        """What `mzn-qubo inspect --json` prints: `bits`, `couplers`, `maxDegree` and more."""
        costs = model_costs.as_data(model_costs.item_costs(self._compilation))
        costs |= obstacles.as_data(obstacles.obstacles(self._compilation))
        return report_of(self._compilation.qubo).as_dict() | {"scale": self.scale, "offset": self.offset} | costs

    @cached_property
    def _decoding(self) -> Decoding:
        return Decoding(describe(self._compilation))

    @cached_property
    def _cqm(self) -> Cqm:
        return self._compilation.cqm()

    @cached_property
    def _cqm_decoding(self) -> Decoding:
        return Decoding(describe(self._compilation, self._cqm.layout))

    @cached_property
    def _namer(self) -> Namer | None:
        compiled = self._compilation
        return Namer(compiled.flattening, compiled.problem, compiled.qubo.options) if compiled.flattening else None


def compile(model: File, *data: Data, **options: Any) -> Compiled:
    """Compile a .mzn, .fzn, .wcsp or .wcnf file. Each of `data` is a file, or a mapping of parameters.

    >>> compile("examples/queens.mzn", encoding="one-hot").bqm.num_variables
    64
    """
    checked, monitor = from_mapping(options), Monitor()
    with _files(data) as files:
        compilation = compile_model(model, files, checked, monitor)
    for text in monitor.warnings:
        warnings.warn(text, stacklevel=2)
    return Compiled(compilation)


def solve(model: File, *data: Data, on_solution: Callable[[Decoded], object] | None = None, **options: Any) -> Result:
    """Solve a model. `time_limit` is "10s", a `timedelta` or, as in MiniZinc, a number of milliseconds.

    `sampler` is a name or any dimod sampler. `on_solution` is called with each solution as it is found.
    Ctrl-C ends the search and returns what it has found. Before the first solution it raises `KeyboardInterrupt`.

    >>> solve("examples/rucksack.mzn", time_limit="2s").status
    'OPTIMAL_SOLUTION'
    """
    checked = from_mapping(options)
    monitor = Monitor(checked.time_limit / 1000 if checked.time_limit else None)
    if on_solution is not None and not callable(on_solution):
        raise QuboError(f"on_solution cannot be a {type(on_solution).__name__}. Give a function of one solution.")
    found: list[Decoded] = []

    def report(solution: Solution, namer: Namer | None) -> None:
        found.append(_decoded(solution, namer))
        if on_solution is not None:
            on_solution(found[-1])

    try:
        with _files(data) as files, _cancelled_by_ctrl_c(monitor):
            outcome, _ = run(model, files, checked, monitor, report)
    except KeyboardInterrupt:
        monitor.cancel()
        outcome = search.Outcome(search.Status.SATISFIED)
    except QuboError as error:
        if not found:
            raise
        monitor.warn(str(error))
        outcome = search.Outcome(search.Status.SATISFIED, None, (f"Stopped early: {error}",))
    if monitor.cancelled and not found:
        raise KeyboardInterrupt
    for text in monitor.warnings:
        warnings.warn(text, stacklevel=2)
    comments = ("Interrupted.", *outcome.comments) if monitor.cancelled else outcome.comments
    return Result(outcome.status.value, tuple(found), monitor.statistics, comments)


def run(
    model: File,
    data: Sequence[File],
    options: Options,
    monitor: Monitor,
    report: Callable[[Solution, Namer | None], None],
) -> tuple[search.Outcome, bool]:
    """Load and search. Returns the outcome, and whether the model maximises."""
    try:
        problem, flattening = loading.load_with_names(model, data, options, monitor)
    except Infeasible as error:
        return search.refuted(error, options, monitor), False
    except Stopped as error:
        return search.Outcome(search.Status.UNKNOWN, None, (str(error),)), False
    namer = Namer(flattening, problem, options) if flattening else None
    return search.search(problem, options, monitor, lambda solution: report(solution, namer)), problem.maximising


@contextmanager
def _cancelled_by_ctrl_c(monitor: Monitor) -> Iterator[None]:
    """Once the search is running, the first Ctrl-C asks the sampler to stop and hand in its best state."""

    def handle(*_: object) -> None:
        if monitor.cancelled or "rounds" not in monitor.statistics:
            raise KeyboardInterrupt
        monitor.cancel()

    # Only the main thread gets signals, and a handler of the caller's own stays in charge.
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _decoded(verdict: Solution | Rejection, namer: Namer | None) -> Decoded:
    if isinstance(verdict, Rejection):
        return Decoded(broken=tuple(map(str, verdict.broken)))
    decoded = Decoded(verdict.values, verdict.objective)
    if namer is not None:
        object.__setattr__(decoded, "_name", namer.later(verdict))
    return decoded


@contextmanager
def _files(data: Sequence[Data]) -> Iterator[list[File]]:
    """The data as files, each mapping written as MiniZinc's JSON."""
    with tempfile.TemporaryDirectory(prefix="mzn-qubo-") as folder:
        files: list[File] = []
        for place, item in enumerate(data):
            if isinstance(item, Mapping):
                if not item:
                    continue  # MiniZinc cannot read `{}`.
                files.append(os.path.join(folder, f"data{place + 1}.json"))
                with open(files[-1], "w", encoding="utf-8") as file:
                    json.dump(dict(item), file, default=_parameter, ensure_ascii=False)
            elif isinstance(item, str | os.PathLike):
                files.append(item)
            else:
                raise QuboError(f"data cannot be a {type(item).__name__}. Give a path, or a mapping of parameters.")
        yield files


def _parameter(value: Any) -> Any:
    if isinstance(value, set | frozenset | range):
        return {"set": sorted(value)}
    if hasattr(value, "tolist"):
        return value.tolist()
    raise QuboError(f"a parameter cannot be a {type(value).__name__}. Use numbers, text, lists, sets or NumPy arrays.")
