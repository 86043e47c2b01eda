"""Writes the workspace out as a program in the normal form that `Program` describes."""

from __future__ import annotations

from mzn_qubo.presolve.core import magnitude
from mzn_qubo.presolve.core.orientation import orient
from mzn_qubo.presolve.core.workspace import Dag, Workspace
from mzn_qubo.presolve.reduce.propagation import settle
from mzn_qubo.program import (
    Circuit,
    Definition,
    Domain,
    Forbid,
    Linear,
    Lookup,
    Origin,
    Program,
    Relation,
    Sum,
    Table,
    Var,
)


def normal_form(space: Workspace) -> Program:
    settle(space)
    dag = orient(space)
    while _split_lookups(space, dag) or 1 in space.dirty:
        settle(space)
        dag = orient(space)

    definitions: dict[Relation, Origin] = {}
    constraints: dict[Relation, Origin] = {}
    successors: set[Var] = set()
    for slot, circuit in space.all(Circuit):
        own = _own_successors(space, circuit, successors)
        for old, new in zip(circuit.variables, own.variables, strict=True):
            if old != new and (old in successors or space.domains[old].fixed):
                constraints[_equal(space, new, old)] = space.origins[slot]
            elif old != new:
                definitions[Definition(old, Sum((1,), (new,)))] = space.origins[slot]
            successors.add(old)
        constraints[own] = space.origins[slot]
    for slot in dag.values():
        definition = space.relations[slot]
        assert definition is not None
        definitions[definition] = space.origins[slot]
    for slot, relation in space.constraints(dag):
        origin = space.origins[slot]
        if isinstance(relation, Definition):
            fresh = space.variable(relation.function.image(space))
            definitions[Definition(fresh, relation.function)] = origin
            constraints[_equal(space, fresh, relation.target)] = origin._replace(defines=None)
        elif not isinstance(relation, Circuit):
            constraints.setdefault(relation, origin)

    for definition in reversed(space.program.substitutions):
        if not (domain := space.domains[definition.target]).bounded:
            space.assign(definition.target, definition.function.image(space) & domain or domain)
    program = space.program
    program.relations, program.objective = definitions | constraints, space.objective
    magnitude.check_magnitudes(program, magnitude.sizes(space))
    return program


def _equal(space: Workspace, first: Var, second: Var) -> Linear:
    return Linear((1, -1), (first, second), "==", 0).canonical(space)


def _split_lookups(space: Workspace, dag: Dag) -> bool:
    """Where z = table[x, y] has cells outside z's domain, forbid those cells and fill them with values inside it."""
    changed = False
    for target, slot in dag.items():
        function = space.function(slot)
        if type(function) is not Lookup:
            continue
        values, domain = function.image(space), space.domains[target]
        if values is not domain and not space.cached(Domain.__le__, values, domain):
            nearest, distance = space.cached(Table.split, function.table, space.domains[target])
            space.replace(slot, Definition(target, Lookup(function.variables, nearest)))
            space.add(Forbid(function.variables, distance), space.origins[slot])
            changed = True
    return changed


def _own_successors(space: Workspace, circuit: Circuit, taken: set[Var]) -> Circuit:
    """Put a fresh variable in place of each successor that is in another circuit or cannot reach every node."""
    nodes = Domain.between(circuit.first, circuit.first + len(circuit.variables) - 1)
    variables = []
    for node, old in enumerate(circuit.variables, circuit.first):
        if old in taken or space.domains[old].size < nodes.size - 1:
            variables.append(space.variable(nodes.without(node)))
            space.inherit(variables[-1], old)
        else:
            variables.append(old)
    return Circuit(tuple(variables), circuit.first)
