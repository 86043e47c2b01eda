"""From a user's files to a `Problem`, by the model's suffix.

Each reader is imported when it is needed: a run pays only for its own format.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from mzn_qubo.errors import QuboError
from mzn_qubo.files import textfile
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options

if TYPE_CHECKING:
    from mzn_qubo.flatzinc.glossary import Glossary
    from mzn_qubo.flatzinc.model import Model
    from mzn_qubo.inputs.flattening import Flattening
    from mzn_qubo.program import Problem

File = str | os.PathLike[str]

KINDS = ".mzn, .fzn, .wcsp, .wcnf or .cnf"
"""The suffixes of models, as messages list them."""


def suffix(model: File) -> str:
    """That which says the kind of model. MiniZinc reads no compressed model, so `.mzn.gz` is of no kind."""
    found = textfile.suffix(model)
    return "" if found == ".mzn" and not os.fspath(model).lower().endswith(found) else found


def recognises(model: File) -> bool:
    return suffix(model) in (".mzn", *_READERS)


def load(model: File, data: Sequence[File], options: Options, monitor: Monitor, defines: Sequence[str] = ()) -> Problem:
    """Read and lower a model. `defines` are assignments such as `n=8`. May raise `Infeasible`."""
    if suffix(model) == ".mzn":
        return load_flattened(flatten(model, data, defines, monitor), model, options, monitor)
    if suffix(model) not in _READERS:
        raise QuboError(f"{model}: the kind of model is unknown. Give a {KINDS} file first, or an exported QUBO.")
    if data or defines:
        raise QuboError(f"{model} holds its own data. Only a .mzn model takes data files or -D.")
    return _READERS[suffix(model)](model, options, monitor)


def load_with_names(
    model: File,
    data: Sequence[File],
    options: Options,
    monitor: Monitor,
    defines: Sequence[str] = (),
    includes: Sequence[File] = (),
) -> tuple[Problem, Flattening | None]:
    """As `load`, but a .mzn model keeps its enums and its lines."""
    if suffix(model) != ".mzn":
        return load(model, data, options, monitor, defines), None
    from mzn_qubo.inputs import flattening

    flattened = flattening.flatten(model, data, monitor, defines, includes)
    return load_flattened(flattened.flatzinc, model, options, monitor, flattened.glossary), flattened


def flatten(model: File, data: Sequence[File] = (), defines: Sequence[str] = (), monitor: Monitor | None = None) -> str:
    """The FlatZinc that MiniZinc makes of a model with our library."""
    from mzn_qubo.inputs import driver

    return driver.flatten([model, *data], defines, monitor or Monitor()).flatzinc


def load_flattened(
    text: str, model: File, options: Options, monitor: Monitor, glossary: Glossary | None = None
) -> Problem:
    """Lower the FlatZinc of `model`."""
    from mzn_qubo import flatzinc

    return _lower(lambda: flatzinc.parse(text, f"{model} (as FlatZinc)", glossary), options, monitor)


def load_flatzinc(path: File, options: Options, monitor: Monitor) -> Problem:
    """Read and lower a file of FlatZinc, as text or JSON, whatever its name."""
    from mzn_qubo import flatzinc

    def read() -> Model:
        model = flatzinc.read(path)
        model.glossary = replace(model.glossary, variable_paths=partial(_ask_caller, model.text, monitor))
        return model

    return _lower(read, options, monitor)


def _ask_caller(text: str, monitor: Monitor) -> dict[str, str]:
    from mzn_qubo.inputs import caller

    return caller.variable_paths(text, monitor)


def _lower(read: Callable[[], Model], options: Options, monitor: Monitor) -> Problem:
    from mzn_qubo import lowering
    from mzn_qubo.program import Infeasible

    with monitor.phase("parse") as sizes:
        model = read()
        sizes.update(variables=len(model.variables), constraints=len(model.constraints))
    try:
        with monitor.phase("lower") as sizes:
            problem = lowering.lower(model, options)
            sizes.update(variables=len(problem.program.domains), relations=len(problem.program.relations))
        return problem if options.formulation == "auto" else _reformulate(problem, options, monitor)
    except Infeasible as error:
        error.source = model
        raise


def _reformulate(problem: Problem, options: Options, monitor: Monitor) -> Problem:
    """Presolve first, as folding is what turns a model's expressions into cost tables."""
    from mzn_qubo import presolve, wcsp

    with monitor.phase("reformulate"):
        return wcsp.reformulate(problem, presolve.presolve(problem.program, options, monitor), options)


def _load_weighted(path: File, options: Options, monitor: Monitor) -> Problem:
    from mzn_qubo import wcsp

    with monitor.phase("parse") as sizes:
        problem = wcsp.load(path, options)
        sizes.update(variables=len(problem.program.domains), relations=len(problem.program.relations))
    return problem


def _load_matrix(path: File, options: Options, monitor: Monitor) -> Problem:
    from mzn_qubo.inputs import plain_qubo

    with monitor.phase("parse") as sizes:
        problem = plain_qubo.load(textfile.read_text(path, lenient=True), suffix(path)[1:], os.fspath(path))
        sizes.update(variables=len(problem.labels), couplers=len(problem.program.relations))
    return problem


def _load_json(path: File, options: Options, monitor: Monitor) -> Problem:
    """FlatZinc and dimod both write JSON."""
    from_dimod = re.search(r'"type"\s*:\s*"BinaryQuadraticModel"', textfile.read_text(path, lenient=True))
    return (_load_matrix if from_dimod else load_flatzinc)(path, options, monitor)


_READERS = {
    ".fzn": load_flatzinc,
    ".json": _load_json,
    ".wcsp": _load_weighted,
    ".wcnf": _load_weighted,
    ".cnf": _load_weighted,
    **dict.fromkeys((".ising", ".qubo", ".lp", ".mtx"), _load_matrix),
}
