"""Encodes a program in bits, with a *register* of bits for each variable and a *penalty* for each relation.

A presolved `Program` goes in. A `Qubo` comes out, which expands to a matrix on request and decodes bits to values.
"""

from mzn_qubo.qubo.model import Qubo, encode

__all__ = ["Qubo", "encode"]
