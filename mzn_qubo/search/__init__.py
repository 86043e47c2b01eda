"""The solving loop: it presolves, chooses the QUBOs to sample, checks each sample, and decides when to stop.

A `Problem` goes in. Checked solutions come out as they are found, and then an `Outcome` that says what was proved.
"""

from mzn_qubo.search.diagnosis import refuted
from mzn_qubo.search.outcome import Outcome, Status, infeasible
from mzn_qubo.search.run import prepare, prepare_matrix, search

__all__ = ["Outcome", "Status", "infeasible", "prepare", "prepare_matrix", "refuted", "search"]
