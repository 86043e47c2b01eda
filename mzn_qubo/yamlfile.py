"""YAML as people write it: `1e-3` is a number, and a mistake is reported with its line."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Any

import yaml

from mzn_qubo.errors import QuboError
from mzn_qubo.textfile import read_text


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


def entries(path: str | os.PathLike[str]) -> Iterator[tuple[int, str, Any]]:
    """The line, name and value of each entry of a file that holds one mapping.

    A scalar stays as it was typed, so that `010` and `1:30` mean what they do on the command line.
    """
    line = 1
    try:
        loader = _Loader(read_text(path))
        root = loader.get_single_node()
        if root is None or root.tag.endswith(":null"):
            return
        if not isinstance(root, yaml.MappingNode):
            raise QuboError(f"{path}:{root.start_mark.line + 1}: expected lines of the form `name: value`.")
        for key, node in root.value:
            line = key.start_mark.line + 1
            typed = isinstance(node, yaml.ScalarNode) and not node.tag.endswith(":null")
            name = key.value if isinstance(key, yaml.ScalarNode) else "?"
            yield line, name, node.value if typed else loader.construct_object(node, deep=True)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else line
        raise QuboError(f"{path}:{line}: this is not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise QuboError(f"{path}:{line}: this is not valid YAML: {str(error).splitlines()[0]}.") from None
