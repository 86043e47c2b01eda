"""The built-in annealer. A presolved program goes in, and samples of its variables come out, a round at a time.

`detect` finds the program's structure, `engines` are the compiled searches, and `policy` chooses which of them run,
with which moves and at what temperatures. Each imports only from those before it.
Importing this package raises ImportError if the extension was not built.
"""

from mzn_qubo.samplers.anneal.annealer import Annealer

__all__ = ["Annealer"]
