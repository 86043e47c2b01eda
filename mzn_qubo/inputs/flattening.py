"""Flattens a model and keeps what FlatZinc forgets: its enums, and a way back to its lines."""

from __future__ import annotations

import json
import os
import random
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.flatzinc.glossary import Declared, Glossary
from mzn_qubo.inputs import driver
from mzn_qubo.inputs.origins import Places
from mzn_qubo.inputs.source import Source, declarations, model_texts, quoted
from mzn_qubo.monitor import Monitor

File = str | os.PathLike[str]


@dataclass(frozen=True)
class Flattening:
    flatzinc: str
    output_model: bytes  # The .ozn, from which MiniZinc prints the model's output item.
    glossary: Glossary
    source: Source


def flatten(
    model: File, data: Sequence[File], monitor: Monitor, defines: Sequence[str] = (), includes: Sequence[File] = ()
) -> Flattening:
    """`defines` are assignments such as `n=8`, and `includes` are folders in which to look for included files."""
    for file in (model, *data):
        if not os.path.isfile(file):
            raise QuboError(f"{file}: there is no such file.")
    for include in includes:
        if not os.path.isdir(include):
            raise QuboError(f"-I {include}: there is no such folder.")
    # A model may draw random data. With the seed, a second flattening draws the same.
    flags = ["-r", str(random.SystemRandom().getrandbits(31))]
    flags += [word for include in includes for word in ("-I", os.path.abspath(include))]
    files = [os.path.abspath(file) for file in (model, *data)]
    source = Source.read(files, defines, flags)
    has_enums = any(re.search(r"\benum\b", text) for text in model_texts(files, flags).values())
    try:
        declared = declarations(files, defines, flags) if has_enums else {}
    except QuboError:  # If the model has an error, flattening will report it.
        declared = {}

    with tempfile.TemporaryDirectory(prefix="mzn-qubo-") as folder:
        listing = Path(folder, "enums.mzn")
        listing.write_text(_enum_listing(declared), encoding="utf-8")
        try:
            flattened = driver.flatten([model, *data, *([listing] if declared else [])], defines, monitor, flags)
        except QuboError as error:
            if isinstance(error, Stopped) or str(listing) not in str(error):
                raise
            flattened = driver.flatten([model, *data], defines, monitor, flags)  # A run can do without the names.
    enums = {members[0]: members[1:] for members in map(json.loads, flattened.traces)}
    places = Places(source, flattened.flatzinc, Glossary(enums, declared), monitor)
    glossary = Glossary(enums, declared, places, places.variable_paths)
    return Flattening(flattened.flatzinc, flattened.output_model, glossary, source)


def _enum_listing(declared: Mapping[str, Declared]) -> str:
    """MiniZinc that prints each enum's name and members while the model is flattened, and adds nothing to it."""
    return "".join(
        f'constraint trace("\\n{driver.TRACE}" ++ showJSON([{json.dumps(name, ensure_ascii=False)}] ++ '
        f'[show(member) | member in {quoted(name)}]) ++ "\\n");\n'
        for name, of in declared.items()
        if of.enum == name
    )
