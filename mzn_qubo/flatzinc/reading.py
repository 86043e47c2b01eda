"""From a file or a text to a model."""

from __future__ import annotations

import os
import re

from mzn_qubo.collector import collector_paused
from mzn_qubo.files.textfile import read_text
from mzn_qubo.flatzinc.glossary import Glossary
from mzn_qubo.flatzinc.model import Model, Variable
from mzn_qubo.flatzinc.shortcuts import parse_text


def read(path: str | os.PathLike[str]) -> Model:
    """MiniZinc copies a model's strings byte for byte, so an unknown code page matters only in a name that we print."""
    model = parse(read_text(path, lenient=True), os.fspath(path))
    if any("\ufffd" in output.name for output in model.outputs):
        read_text(path)  # Raises, naming the line and the byte, unless the name really holds that character.
    return model


def parse(text: str, source: str = "<input>", glossary: Glossary | None = None) -> Model:
    """Read FlatZinc or FlatZinc-JSON. `source` is what error messages call it."""
    with collector_paused():
        if re.match(r"\s*\{\s*[\"}]", text):
            from mzn_qubo.flatzinc.json_format import parse_json

            model = parse_json(text, source)
        else:
            model = parse_text(text, source)
    model.text = text
    if glossary is not None:
        model.glossary = glossary
        _name_indexes(model)
    return model


def _name_indexes(model: Model) -> None:
    """Relabel `who[1]` as `who[soup]`."""
    for name, items, ranges in model.outputs:
        if ranges and isinstance(items, list) and name in model.glossary.declared:
            labels = zip(Glossary().elements(name, ranges), model.glossary.elements(name, ranges), strict=True)
            for item, (numbered, named) in zip(items, labels, strict=True):
                if isinstance(item, Variable) and item.label == numbered:
                    item.label = named
