"""The integer, Boolean and set predicates, one module for each family. Importing a module registers its predicates.

Each function takes the arguments of one FlatZinc constraint, and adds the relations that mean the same to a `Builder`.
"""

from mzn_qubo.lowering.predicates import (  # noqa: F401
    arithmetic,
    automata,
    comparisons,
    counting,
    elements,
    logic,
    ordering,
    permutations,
    powers,
    scheduling,
    sets,
    tables,
)
