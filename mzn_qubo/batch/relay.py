"""The shell script that MiniZinc starts in place of `fzn-qubo`, in a batch.

Through named pipes, it hands its arguments to a solver that `cli.fork_server` has ready, and relays that one's output.
"""

from __future__ import annotations

import os
from pathlib import Path

_RELAY = r"""
cd "${0%/*}" || exit
printf '%s\0' "$@" > arguments.pipe
cat errors.pipe >&2 &
cat output.pipe
wait
[ -s status ] || { echo "fzn-qubo was killed." >&2; exit 1; }
read -r status < status
exit "$status"
"""


def relay(scratch: Path) -> list[str]:
    """What MiniZinc must run as the solver, in a run that has this scratch folder."""
    for name in ("arguments", "output", "errors"):
        os.mkfifo(scratch / f"{name}.pipe")
    (scratch / "fzn-qubo").write_text(_RELAY)
    return ["/bin/sh", str(scratch / "fzn-qubo")]
