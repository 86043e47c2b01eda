"""Random problems, each written twice: in MiniZinc, and as the CQM that a user of Ocean would write.

`cqm_to_bqm` takes only linear constraints, so each CQM is the textbook 0/1 model, with cliques as one
constraint and the first city of a tour fixed. Every problem minimises, or has no objective.

A min-max family also gives a function that sets the CQM's bound to a sample's true worst term. Our decoding computes
the objective anew, so dimod's samples get the same favour.
"""

from itertools import combinations, permutations, product

import dimod
import numpy as np


def new_cqm(objective=(), variables=()):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_variables("BINARY", variables)
    cqm.set_objective(objective)
    return cqm


def count(cqm, variables, sense, total=1):
    cqm.add_constraint_from_iterable([(variable, 1) for variable in variables], sense, total)


def permutation(cqm, places):
    for i in places:
        count(cqm, [(i, j) for j in places], "==")
        count(cqm, [(j, i) for j in places], "==")


def graph(random, n, edges):
    pairs = list(combinations(range(n), 2))
    return [pairs[place] for place in sorted(random.choice(len(pairs), edges, replace=False))]


GRAPH = "int: n; array [int, 1..2] of int: edge; set of int: Edge = index_set_1of2(edge);"


def queens(random, n=24):
    cqm = new_cqm(variables=product(range(n), repeat=2))
    permutation(cqm, range(n))
    for sign, shift in product((1, -1), range(-n, 2 * n)):
        cells = [(i, shift + sign * i) for i in range(n) if 0 <= shift + sign * i < n]
        if len(cells) > 1:
            count(cqm, cells, "<=")
    model = """include "all_different.mzn"; int: n; array [1..n] of var 1..n: q;
    constraint all_different(q);
    constraint all_different([q[i] + i | i in 1..n]) /\\ all_different([q[i] - i | i in 1..n]);
    solve satisfy;"""
    return model, {"n": n}, cqm


def colouring(random, n=60, colours=4):
    hidden = random.integers(colours, size=n)
    edges = [(a, b) for a, b in graph(random, n, 5 * n) if hidden[a] != hidden[b]]
    cqm = new_cqm(variables=product(range(n), range(colours)))
    for node in range(n):
        count(cqm, [(node, colour) for colour in range(colours)], "==")
    for (a, b), colour in product(edges, range(colours)):
        count(cqm, [(a, colour), (b, colour)], "<=")
    model = f"""{GRAPH} int: colours; array [1..n] of var 1..colours: colour;
    constraint forall (e in Edge) (colour[edge[e, 1]] != colour[edge[e, 2]]);
    solve satisfy;"""
    return model, {"n": n, "colours": colours, "edge": np.array(edges) + 1}, cqm


def max_cut(random, n=200):
    edges = graph(random, n, 4 * n)
    cqm = new_cqm([term for a, b in edges for term in ((a, -1), (b, -1), (a, b, 2))], range(n))
    model = f"""{GRAPH} array [1..n] of var bool: side;
    solve minimize -sum (e in Edge) (side[edge[e, 1]] != side[edge[e, 2]]);"""
    return model, {"n": n, "edge": np.array(edges) + 1}, cqm


def independent_set(random, n=120):
    edges, worth = graph(random, n, 5 * n), random.integers(1, 20, n)
    cqm = new_cqm([(node, -worth[node]) for node in range(n)], range(n))
    for edge in edges:
        count(cqm, edge, "<=")
    model = f"""{GRAPH} array [1..n] of int: worth; array [1..n] of var 0..1: x;
    constraint forall (e in Edge) (x[edge[e, 1]] + x[edge[e, 2]] <= 1);
    solve minimize -sum (i in 1..n) (worth[i] * x[i]);"""
    return model, {"n": n, "worth": worth, "edge": np.array(edges) + 1}, cqm


def set_cover(random, n=80, elements=60):
    covering = np.array([random.choice(n, 6, replace=False) for _ in range(elements)])
    price = random.integers(5, 30, n)
    cqm = new_cqm(list(enumerate(price)), range(n))
    for row in covering.tolist():
        count(cqm, row, ">=")
    model = """int: n; array [int, 1..6] of int: covering; array [1..n] of int: price; array [1..n] of var 0..1: x;
    constraint forall (e in index_set_1of2(covering)) (sum (k in 1..6) (x[covering[e, k]]) >= 1);
    solve minimize sum (i in 1..n) (price[i] * x[i]);"""
    return model, {"n": n, "covering": covering + 1, "price": price}, cqm


def knapsack(random, n=50, resources=3):
    weight = random.integers(1, 100, (resources, n))
    profit, capacity = weight.sum(axis=0) // resources + random.integers(1, 50, n), weight.sum(axis=1) // 3
    cqm = new_cqm(list(enumerate(-profit)), range(n))
    for row, limit in zip(weight, capacity, strict=True):
        cqm.add_constraint_from_iterable(enumerate(row), "<=", limit)
    model = """int: n; array [int] of int: capacity; array [int, 1..n] of int: weight; array [1..n] of int: profit;
    array [1..n] of var 0..1: x;
    constraint forall (r in index_set(capacity)) (sum (i in 1..n) (weight[r, i] * x[i]) <= capacity[r]);
    solve minimize -sum (i in 1..n) (profit[i] * x[i]);"""
    return model, {"n": n, "capacity": capacity, "weight": weight, "profit": profit}, cqm


def generalised_assignment(random, n=20, agents=4):
    load, price = random.integers(5, 25, (n, agents)), random.integers(10, 50, (n, agents))
    capacity = load.sum(axis=0) // agents
    cells = list(product(range(n), range(agents)))
    cqm = new_cqm([(cell, price[cell]) for cell in cells], cells)
    for job in range(n):
        count(cqm, [(job, agent) for agent in range(agents)], "==")
    for agent in range(agents):
        cqm.add_constraint_from_iterable([((job, agent), load[job, agent]) for job in range(n)], "<=", capacity[agent])
    model = """int: n; int: agents; array [1..agents] of int: capacity;
    array [1..n, 1..agents] of int: load; array [1..n, 1..agents] of int: price; array [1..n] of var 1..agents: agent;
    constraint forall (a in 1..agents) (sum (j in 1..n) (load[j, a] * (agent[j] = a)) <= capacity[a]);
    solve minimize sum (j in 1..n) (price[j, agent[j]]);"""
    return model, {"n": n, "agents": agents, "capacity": capacity, "load": load, "price": price}, cqm


def distances(random, n, side):
    points = random.uniform(0, side, (n, 2))
    return np.linalg.norm(points[:, None] - points, axis=2).round().astype(int)


def quadratic_assignment(random, n=12):
    distance = distances(random, n, 20)
    flow = np.triu(random.integers(1, 10, (n, n)) * (random.random((n, n)) < 0.6), 1)
    terms = [
        ((a, i), (b, j), flow[a, b] * distance[i, j])
        for a, b in combinations(range(n), 2)
        for i, j in permutations(range(n), 2)
        if flow[a, b] * distance[i, j]
    ]
    cqm = new_cqm(terms, product(range(n), repeat=2))
    permutation(cqm, range(n))
    model = """include "all_different.mzn"; int: n;
    array [1..n, 1..n] of int: flow; array [1..n, 1..n] of int: distance; array [1..n] of var 1..n: site;
    constraint all_different(site);
    solve minimize sum (a, b in 1..n where flow[a, b] > 0) (flow[a, b] * distance[site[a], site[b]]);"""
    return model, {"n": n, "flow": flow, "distance": distance}, cqm


def tour(random, n=15):
    distance, others = distances(random, n, 100), range(1, n)
    terms = [((step, a), (step + 1, b), distance[a, b]) for step in others[:-1] for a, b in permutations(others, 2)]
    terms += [((step, city), distance[0, city]) for step in (1, n - 1) for city in others]
    cqm = new_cqm(terms, product(others, repeat=2))
    permutation(cqm, others)
    model = """include "circuit.mzn"; int: n; array [1..n, 1..n] of int: distance; array [1..n] of var 1..n: next;
    constraint circuit(next);
    solve minimize sum (i in 1..n) (distance[i, next[i]]);"""
    return model, {"n": n, "distance": distance}, cqm


def job_shop(random, jobs=4, machines=4):
    """A bit for each start time that leaves room for the job's other steps. The makespan is a last step."""
    duration = random.integers(1, 6, (jobs, machines))
    machine = np.array([random.permutation(machines) for _ in range(jobs)])
    horizon, after = int(duration.sum()), duration[:, ::-1].cumsum(axis=1)[:, ::-1]
    tasks = list(product(range(jobs), range(machines)))
    window = {(j, s): range(after[j, 0] - after[j, s], horizon - after[j, s] + 1) for j, s in tasks}
    window["end"] = range(after.max(), horizon + 1)
    cqm = new_cqm([(("end", t), t) for t in window["end"]], [(task, t) for task in window for t in window[task]])
    for task in window:
        count(cqm, [(task, t) for t in window[task]], "==")
    for j, s in tasks:
        following = (j, s + 1) if s + 1 < machines else "end"
        for instant in window[following][:-1]:
            unfinished = [((j, s), t) for t in window[j, s] if t + duration[j, s] > instant]
            count(cqm, unfinished + [(following, t) for t in window[following] if t <= instant], "<=")
    for m, instant in product(range(machines), range(horizon)):
        running = [(k, t) for k in tasks if machine[k] == m for t in window[k] if t <= instant < t + duration[k]]
        if len({task for task, _ in running}) > 1:
            count(cqm, running, "<=")

    def makespan(sample):
        end = max((t + duration[task] for task in tasks for t in window[task] if sample[task, t]), default=0)
        return {("end", t): int(t == end) for t in window["end"]}

    model = """include "disjunctive.mzn"; int: jobs; int: machines;
    set of int: Job = 1..jobs; set of int: Step = 1..machines;
    array [Job, Step] of int: machine; array [Job, Step] of int: duration;
    array [Job, Step] of var 0..sum(duration): start; var 0..sum(duration): end;
    constraint forall (j in Job, s in Step) (
      start[j, s] + duration[j, s] <= if s < machines then start[j, s + 1] else end endif);
    constraint forall (m in Step) (disjunctive(
      [start[j, s] | j in Job, s in Step where machine[j, s] = m],
      [duration[j, s] | j in Job, s in Step where machine[j, s] = m]));
    solve minimize end;"""
    return model, {"jobs": jobs, "machines": machines, "machine": machine + 1, "duration": duration}, cqm, makespan


def cyclic_bandwidth(random, n=14, edges=21):
    """If an edge's first end has seat a, its second end is at most `width` from a."""
    edges, seats = graph(random, n, edges), range(n)
    apart = [[min(abs(a - b), n - abs(a - b)) for b in seats] for a in seats]
    cqm = new_cqm(variables=product(seats, repeat=2))
    cqm.add_variable("INTEGER", "width", upper_bound=n // 2)
    cqm.set_objective([("width", 1)])
    permutation(cqm, seats)
    for (u, v), a in product(edges, seats):
        distance = [((v, b), apart[a][b]) for b in seats if b != a]
        cqm.add_constraint_from_iterable([*distance, ((u, a), n // 2), ("width", -1)], "<=", n // 2)

    def width(sample):
        seat = [max(seats, key=lambda a, node=node: sample[node, a]) for node in seats]
        return {"width": max(apart[seat[u]][seat[v]] for u, v in edges)}

    model = f"""include "all_different.mzn"; {GRAPH} array [1..n] of var 1..n: seat;
    constraint all_different(seat);
    solve minimize max (e in Edge) (
      let {{ var int: apart = abs(seat[edge[e, 1]] - seat[edge[e, 2]]) }} in min(apart, n - apart));"""
    return model, {"n": n, "edge": np.array(edges) + 1}, cqm, width


FAMILIES = {
    family.__name__: family
    for family in (
        queens,
        colouring,
        max_cut,
        independent_set,
        set_cover,
        knapsack,
        generalised_assignment,
        quadratic_assignment,
        tour,
        job_shop,
        cyclic_bandwidth,
    )
}
