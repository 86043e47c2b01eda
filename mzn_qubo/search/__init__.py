"""The solving loop: strategies, stopping, and what has been proved."""

from mzn_qubo.search.outcome import Outcome, Status, infeasible
from mzn_qubo.search.run import prepare, search

__all__ = ["Outcome", "Status", "infeasible", "prepare", "search"]
