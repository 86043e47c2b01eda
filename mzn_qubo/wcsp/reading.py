"""Which reader a file goes to."""

from __future__ import annotations

from mzn_qubo.errors import QuboError
from mzn_qubo.wcsp.instance import Instance
from mzn_qubo.wcsp.wcnf_format import parse_cnf, parse_wcnf
from mzn_qubo.wcsp.wcsp_format import parse_wcsp

_READERS = {"wcsp": parse_wcsp, "wcnf": parse_wcnf, "cnf": parse_cnf}


def parse(text: str, format: str, source: str = "<input>") -> Instance:
    """`format` is `wcsp`, `wcnf` or `cnf`, and `source` is what error messages call the text."""
    if format not in _READERS:
        raise QuboError(f"{source}: the kind of file is unknown. Name it .wcsp, .wcnf or .cnf.")
    return _READERS[format](text, source)
