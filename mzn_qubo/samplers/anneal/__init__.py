"""The built-in annealer. Importing it raises ImportError if its extension was not built."""

from mzn_qubo.samplers.anneal.annealer import Annealer

__all__ = ["Annealer"]
