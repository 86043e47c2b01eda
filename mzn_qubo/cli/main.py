"""Solve MiniZinc models and weighted CSPs as QUBOs, and work with those QUBOs.

Example:
    mzn-qubo install
    mzn-qubo solve examples/queens.mzn
"""

from __future__ import annotations

import sys
from importlib import import_module

from mzn_qubo.cli.commands import COMMANDS
from mzn_qubo.cli.entry import guarded


def _dispatch(words: list[str]) -> int:
    from mzn_qubo.cli import flags

    listing = "".join(f"\n  {name:<11}{summary}" for name, summary in COMMANDS.items())
    parser = flags.Parser("mzn-qubo", f"{__doc__}\nCommands (each has its own --help):{listing}")
    parser.usage = "mzn-qubo COMMAND [arguments]"
    parser.add_argument("command", metavar="COMMAND", choices=COMMANDS, help="one of the above")
    flags.add_version(parser)
    name = parser.parse_args(words[:1] or ["--help"]).command

    command = import_module(f"mzn_qubo.cli.commands.{name}")
    parser = flags.Parser(f"mzn-qubo {name}", command.__doc__)
    command.configure(parser)
    status: int = command.run(parser.read(words[1:]))
    return status


def main(words: list[str] | None = None) -> int:
    return guarded("mzn-qubo", lambda: _dispatch(sys.argv[1:] if words is None else words))
