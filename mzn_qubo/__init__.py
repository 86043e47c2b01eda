"""A MiniZinc solver that compiles models to QUBOs and samples them.

The names in `__all__` are the whole public interface; every submodule is internal.
"""

__version__ = "0.1.0"
__all__ = ["AnnealSampler", "Compiled", "Decoded", "QuboError", "Result", "__version__", "compile", "solve"]

# The solver imports this package at every start, so it imports nothing: not even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from mzn_qubo.errors import QuboError
    from mzn_qubo.library import Compiled, Decoded, Result, compile, solve
    from mzn_qubo.samplers.anneal.dimod_sampler import AnnealSampler
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "AnnealSampler":
            from mzn_qubo.samplers.anneal.dimod_sampler import AnnealSampler

            return AnnealSampler
        from mzn_qubo import library

        return getattr(library, name)

    def __dir__():
        return sorted({*globals(), *__all__})
