"""YAML as people write it: `1e-3` is a number, and a mistake is reported with its line."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import yaml

from mzn_qubo.errors import QuboError
from mzn_qubo.files.textfile import read_text

# Text pasted from a web page has no-break spaces, which YAML takes for letters.
_PASTED_SPACES = re.compile(r"(?:^|(?<=[:, -]))\xa0+", re.MULTILINE)
_HINTS = {"alias": "Put a pattern that starts with * in quotes.", "'\\t'": "Indent with spaces, not tabs."}


class _Loader(yaml.SafeLoader):
    """YAML 1.1 wants a point and a signed exponent in a float; YAML 1.2 and users do not."""


_Loader.add_implicit_resolver(  # type: ignore[no-untyped-call, unused-ignore]
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)


def value(text: str) -> Any:
    """What a snippet of YAML stands for. Raises `ValueError` if it is not YAML."""
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(text) from error


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[yaml.SafeLoader]:
    """A loader of the file, whose errors become a `QuboError` that names the line."""
    try:
        # A comment may be in any code page. A file's name that is misread matches no file, which is reported.
        text = read_text(path, windows_1252=True)
        yield _Loader(_PASTED_SPACES.sub(lambda run: " " * len(run[0]), text))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = f":{mark.line + 1}" if mark else ""
        context = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        hint = "".join(f"\n{text}" for sign, text in _HINTS.items() if sign in f"{error.context} {error.problem}")
        raise QuboError(f"{path}{line}: this is not valid YAML: {error.problem}{context}.{hint}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise QuboError(f"{path}: this is not valid YAML: {str(error).splitlines()[0]}.") from None


def entries(path: str | os.PathLike[str]) -> Iterator[tuple[int, str, Any]]:
    """The line, name and value of each entry of a file that holds one mapping.

    A scalar stays as it was typed, so that `010` and `1:30` mean what they do on the command line.
    """
    with reading(path) as loader:
        root = loader.get_single_node()
        if root is None or root.tag.endswith(":null"):
            return
        if not isinstance(root, yaml.MappingNode):
            raise QuboError(f"{path}:{root.start_mark.line + 1}: expected lines of the form `name: value`.")
        for key, node in root.value:
            line = key.start_mark.line + 1
            typed = isinstance(node, yaml.ScalarNode) and not node.tag.endswith(":null")
            try:
                content = node.value if typed else loader.construct_object(node, deep=True)
            except ValueError as error:  # Such as a date that does not exist.
                raise QuboError(f"{path}:{line}: this is not valid YAML: {error}.") from None
            yield line, key.value if isinstance(key, yaml.ScalarNode) else "?", content
