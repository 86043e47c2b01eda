"""From a program in normal form to bits: registers, penalties, weights, expansion and decoding."""

from mzn_qubo.qubo.model import Qubo, encode

__all__ = ["Qubo", "encode"]
