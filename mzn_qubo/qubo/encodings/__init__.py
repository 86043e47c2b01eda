"""Integers as bits, one encoding a file."""

from mzn_qubo.qubo.encodings.binary import Binary
from mzn_qubo.qubo.encodings.code import Code, Counting, Indicating
from mzn_qubo.qubo.encodings.domain_wall import DomainWall
from mzn_qubo.qubo.encodings.one_hot import OneHot
from mzn_qubo.qubo.encodings.unary import Unary

ENCODINGS: dict[str, type[Code]] = {code.name: code for code in (OneHot, DomainWall, Binary, Unary)}

__all__ = ["ENCODINGS", "Binary", "Code", "Counting", "DomainWall", "Indicating", "OneHot", "Unary"]
