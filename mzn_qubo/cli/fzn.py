"""Solve a FlatZinc model by compiling it to a QUBO and sampling that.

This is the program that `minizinc --solver qubo` runs.

Example:
    fzn-qubo -i -t 10s -r 7 model.fzn
"""

from __future__ import annotations

import sys

from mzn_qubo.cli.entry import guarded


def _solve() -> int:
    # Imported here, so that Ctrl-C during start-up is as quiet as any other.
    from mzn_qubo.cli import flags
    from mzn_qubo.cli.supervisor import Supervisor
    from mzn_qubo.inputs import loading

    parser = flags.Parser("fzn-qubo", __doc__)
    parser.usage = "fzn-qubo [options] MODEL.fzn"
    parser.add_argument("model", metavar="MODEL.fzn", help="FlatZinc, as text or JSON")
    flags.add_version(parser)
    flags.add_options(parser)
    arguments = parser.read(sys.argv[1:])
    options = flags.options_from(arguments)
    supervisor = Supervisor("fzn-qubo", options, driven=True)
    supervisor.run(lambda: loading.load_flatzinc(arguments.model, options, supervisor.console))


def main() -> int:
    return guarded("fzn-qubo", _solve)


if __name__ == "__main__":
    sys.exit(main())
