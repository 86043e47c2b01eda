"""A model's files, kept so that MiniZinc can be asked about them later, whatever has become of the originals."""

from __future__ import annotations

import itertools
import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc.glossary import Declared
from mzn_qubo.inputs import driver

# An include item, or else a comment or a string, which may hold the words of one.
_INCLUDE = re.compile(r'%[^\n]*|/\*.*?\*/|\binclude\s*"([^"\0]+)"|"(?:\\.|[^"\\\n])*"', re.DOTALL)
_ENUM = re.compile(r"\benum\s+(\w+|'[^'\n]+')")


@dataclass(frozen=True)
class Source:
    files: Sequence[str]  # Absolute paths, the model first.
    defines: Sequence[str]
    flags: Sequence[str]  # MiniZinc's own.
    contents: Mapping[str, bytes]  # Of those files, and of the user's files that they include.

    @staticmethod
    def read(files: Sequence[str], defines: Sequence[str], flags: Sequence[str]) -> Source:
        contents = {path: Path(path).read_bytes() for path in (*files, *model_texts(files, flags))}
        return Source(tuple(files), tuple(defines), tuple(flags), contents)

    @contextmanager
    def restored(self) -> Iterator[tuple[Path, list[str]]]:
        """A temporary folder, and the files as they were: the originals if none has changed, or else copies."""
        with tempfile.TemporaryDirectory(prefix="mzn-qubo-") as name:
            folder = Path(name)
            if all(os.path.isfile(path) and Path(path).read_bytes() == kept for path, kept in self.contents.items()):
                yield folder, list(self.files)
                return
            # The copies are laid out as the originals were, so that they can include each other.
            copies = {path: folder.joinpath("copy", *Path(os.path.normpath(path)).parts[1:]) for path in self.contents}
            for path, copy in copies.items():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(self.contents[path])
            yield folder, [str(copies[path]) for path in self.files]


def declarations(files: Sequence[str], defines: Sequence[str], flags: Sequence[str]) -> dict[str, Declared]:
    """The type of each top-level variable and parameter. An enum's own `enum` is its name."""
    texts = model_texts(files, flags)
    with tempfile.TemporaryDirectory(prefix="mzn-qubo-") as name:
        question = ["--solver", str(driver.write_configuration(Path(name))), "--model-types-only", *flags]
        question += [word for define in defines for word in ("-D", define)]
        # MiniZinc passes over a file that it found through -I, unless it is also given that file.
        models = [path for path in texts if path.endswith(".mzn")]
        answer = driver.ask(*question, *dict.fromkeys([*files, *models]))
    try:
        listed = json.loads(answer)
    except ValueError:
        raise QuboError(f"MiniZinc could not list the variables of {files[0]}.") from None
    # MiniZinc 2.10 lists an enum as a plain set.
    enums = {name.strip("'") for text in texts.values() for name in _ENUM.findall(_INCLUDE.sub(" ", text))}
    return {
        name: Declared(
            of["type"],
            name if name in enums else of.get("enum_type"),
            of.get("dims", ()),
            "set" in of,
            "optional" in of,
        )
        for name, of in listed["var_types"]["vars"].items()
    }


def quoted(name: str) -> str:
    """A name as a model must write it."""
    return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) else f"'{name}'"


def model_texts(files: Sequence[str], flags: Sequence[str]) -> dict[str, str]:
    """By its path, the text of each model and of each file of the user's that it includes."""
    includes = [folder for flag, folder in itertools.pairwise(flags) if flag == "-I"]
    texts: dict[str, str] = {}
    waiting = [file for file in files if file.lower().endswith(".mzn")]
    for path in waiting:
        if not any(os.path.samefile(path, known) for known in texts):
            texts[path] = Path(path).read_text(encoding="utf-8", errors="replace")
            for name in filter(None, _INCLUDE.findall(texts[path])):
                places = (os.path.join(folder, name) for folder in (*includes, os.path.dirname(path)))
                waiting += itertools.islice(filter(os.path.isfile, places), 1)
    return texts
