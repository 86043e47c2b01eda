"""The model behind the FlatZinc that `minizinc` hands to `fzn-qubo`, for the names that the FlatZinc has lost.

A solver can ask for MiniZinc's paths, but `origins` says why we must not. So when a message needs such a name, the
model's files are read off the command line of the `minizinc` that started us, and flattened again.
"""

from __future__ import annotations

import os
from collections.abc import Sequence

import psutil

from mzn_qubo.errors import QuboError
from mzn_qubo.inputs.origins import find_origins
from mzn_qubo.inputs.source import Source
from mzn_qubo.monitor import Monitor

MOST_SECONDS = 10.0
SHARE_OF_TIME = 0.25
"""Of what is left. A name in a message is worth no more."""

_LAUNCHERS = 2  # On Windows, so many processes may stand between MiniZinc and us.


def variable_paths(flatzinc: str, monitor: Monitor) -> dict[str, str]:
    """By each variable's name in the FlatZinc. Empty if the model cannot be found, or not in time."""
    try:
        ancestors = psutil.Process().parents()[: 1 + _LAUNCHERS]
        caller = next((each for each in ancestors if each.name().lower().removesuffix(".exe") == "minizinc"), None)
        source = caller and source_of(caller.cmdline()[1:], caller.cwd())
    except (psutil.Error, OSError, QuboError):
        return {}
    seconds = min(MOST_SECONDS, SHARE_OF_TIME * monitor.remaining())
    return find_origins(source, flatzinc, Monitor(seconds)).variables if source else {}


def source_of(arguments: Sequence[str], folder: str) -> Source | None:
    """What `minizinc ARGUMENTS` flattens when it is run in `folder`."""
    models, data, defines, flags = [], [], [], []
    words = iter(arguments)
    for word in words:
        if word.startswith("-D") or word == "--cmdline-data":
            defines.append(word[2:] if word.startswith("-D") and word[2:] else next(words, ""))
        elif word.startswith("-I") or word == "--search-dir":
            flags += ["-I", os.path.join(folder, word[2:] if word.startswith("-I") and word[2:] else next(words, ""))]
        elif word.endswith(".mzn") and not word.endswith(".mzc.mzn"):
            models.append(os.path.join(folder, word))
        elif word.endswith((".dzn", ".json")):
            data.append(os.path.join(folder, word))
    return Source.read([*models, *data], defines, flags) if models else None
