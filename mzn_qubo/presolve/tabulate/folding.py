"""Turns what depends on one or two small variables into one table, where that is cheaper than what it replaces."""

from __future__ import annotations

from collections.abc import Hashable

from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Workspace
from mzn_qubo.presolve.reduce.unused import remainder, retire
from mzn_qubo.presolve.tabulate.chains import Chain, Chains, chains_of
from mzn_qubo.program import (
    AllDifferent,
    AnyOf,
    Compare,
    Definition,
    Forbid,
    Function,
    Linear,
    Lookup,
    Maximum,
    Minimum,
    Product,
    Relation,
    Sum,
    Table,
    Var,
)

TINY = 64
"""Cells up to which even an inequality or a product is better as a table."""

SPARSE = 1024
"""Cells up to which a condition on two separate functions, one of each variable, is better as a table."""


def fold(space: Workspace) -> None:
    """Also removes the definitions that this leaves unused."""
    dag = orient(space)
    chains = chains_of(space)
    needed: set[Var] = set()
    alike: dict[Hashable, Table | None] = {}
    for slot, relation in space.constraints(dag):
        if type(relation) is Linear and len(relation.variables) == 2:
            forbid = _pair_as_forbid(chains, relation, alike)
        else:
            forbid = _as_forbid(chains, relation)
        if forbid is not None:
            space.replace(slot, forbid)
        needed.update((forbid or relation).variables)

    scored = set(space.objective.variables if space.objective else ())
    for target, slot in reversed(dag.items()):
        function, chain = chains.functions[target], chains.chains.get(target)
        if target not in needed and target not in scored and (left := _remainder(chains, target)) is not None:
            retire(space, slot, target, left)
            for relation in left:
                needed.update(relation.variables)
            continue
        worth = chain is not None and _better_as_lookup(chains, function, chain, target not in needed)
        if worth and chain is not None and (table := chains.tabulate(function, chain.bases)) is not None:
            function = Lookup(chain.bases, table)
            space.replace(slot, Definition(target, function))
        needed.update(function.variables)


def _pair_as_forbid(chains: Chains, row: Linear, alike: dict[Hashable, Table | None]) -> Forbid | None:
    """A large model repeats a few relations between two undefined variables, so each is worked out once."""
    x, y = row.variables
    if x >= y or x in chains.chains or y in chains.chains:
        return _as_forbid(chains, row)
    domains = chains.space.domains
    key = (row.coefficients, row.operator, row.constant, domains[x].intervals, domains[y].intervals)
    if key not in alike:
        forbid = _as_forbid(chains, row)
        if forbid is not None and forbid.variables != row.variables:
            return forbid
        alike[key] = None if forbid is None else forbid.table
    table = alike[key]
    return None if table is None else Forbid(row.variables, table)


def _as_forbid(chains: Chains, relation: Relation) -> Forbid | None:
    if type(relation).evaluate is Relation.evaluate or (type(relation) is AllDifferent and len(relation.variables) > 3):
        return None
    if type(relation) is Forbid and chains.chains.keys().isdisjoint(relation.variables):
        return None
    chain = chains.beneath(relation.variables, relation.table.cells.size if type(relation) is Forbid else 0)
    if chain is None or not _better_as_forbid(chains, relation, chain):
        return None
    table = chains.tabulate(relation, chain.bases)
    return None if table is None else Forbid(chain.bases, table)


def _better_as_forbid(chains: Chains, relation: Relation, chain: Chain) -> bool:
    if isinstance(relation, Forbid):
        return chain.depth > 1
    if len(chain.bases) == 1 or chain.coupled:
        return True
    if isinstance(relation, Linear | AnyOf) and chain.linear:
        return chains.cells(chain) <= TINY or (isinstance(relation, Linear) and relation.operator == "!=")
    return chain.linear or chains.cells(chain) <= SPARSE


def _better_as_lookup(chains: Chains, function: Function, chain: Chain, only_scored: bool) -> bool:
    """A table of two variables costs nothing in the objective, but ancillas anywhere else."""
    if type(function) is Sum or (type(function) is Lookup and chain.depth == 1):
        return False
    if only_scored and type(function) is not Product:
        return True
    inputs = [chains.chains[v] for v in function.variables if v in chains.chains and v not in chain.bases]
    if isinstance(function, Product) and all(one.linear for one in inputs) and chains.cells(chain) > TINY:
        return False
    if only_scored:
        return True
    if len(chain.bases) == 1:
        return chain.depth > 1 or not isinstance(function, Compare)
    return any(len(one.bases) == 2 for one in inputs) or not isinstance(function, Compare | Product | Maximum | Minimum)


def _remainder(chains: Chains, target: Var) -> list[Relation] | None:
    """As `unused.remainder`, but a table where one will do."""
    left, chain = remainder(chains.space, target, chains.functions[target]), chains.chains.get(target)
    if left == [] or chain is None:
        return left
    if left is not None and isinstance(left[0], Linear) and not _better_as_forbid(chains, left[0], chain):
        return left
    known = chains.values(target)
    return left if known is None else [Forbid(chain.bases, known[1])] if known[1].high else []
