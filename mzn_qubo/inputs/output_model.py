"""Makes the .ozn that MiniZinc 2.6 writes print a solution as `minizinc` itself would.

`minizinc` keeps the output item in memory. `mzn-qubo solve` and `decode` have only the file, which has two faults.
"""

from __future__ import annotations

import json
import re
from pathlib import Path

_MAIN = "mzn-qubo-main.mzn"


def write_main(folder: Path, model: str) -> Path:
    r"""A file to flatten in place of the model, so that "\(x)" prints an enum by its name.

    That string calls `format(x)`, which loses x's enum in the .ozn unless MiniZinc has already seen that it means
    `show(x)`. So the file that defines `format` is included first. The FlatZinc is the same.
    """
    path = folder / _MAIN
    text = f'include "stdlib/stdlib_string.mzn";\ninclude {json.dumps(model, ensure_ascii=False)};\n'
    path.write_text(text, encoding="utf-8", errors="surrogateescape")
    return path


def without_main(messages: str) -> str:
    """MiniZinc's messages, with no word of the file that `write_main` wrote."""
    return "\n".join(line for line in messages.splitlines() if _MAIN not in line)


def mended(output_model: bytes) -> bytes:
    """Whether an optional integer occurs is written as a call of `int_ne`, which MiniZinc then cannot evaluate."""
    return re.sub(rb"(?m)^(bool: \w+ = )int_ne\((\w+),0\);", rb"\1(\2 != 0);", output_model)
