"""A satisfaction problem for each kind of relation, built around a hidden solution: a model, and its data."""

from itertools import combinations

import numpy as np


def scopes(random, variables, count, arity):
    """`count` rows of distinct variables, numbered from 0."""
    return np.array([random.choice(variables, arity, replace=False) for _ in range(count)])


def over(variables, values):
    return (
        f"array [0..{variables - 1}] of var 0..{values - 1}: x; array [int, int] of int: scope;"
        "set of int: C = index_set_1of2(scope); set of int: K = index_set_2of2(scope);"
    )


def equations(random, n=24, values=12):
    hidden, scope = random.integers(values, size=n), scopes(random, n, 12, 5)
    a = random.choice([-2, -1, 1, 2], scope.shape)
    model = """array [int, int] of int: a; array [int] of int: b;
    constraint forall(c in C)(sum(k in K)(a[c, k] * x[scope[c, k]]) = b[c]);"""
    return over(n, values) + model, {"scope": scope, "a": a, "b": (a * hidden[scope]).sum(axis=1)}


def inequalities(random, n=24, values=12):
    hidden, scope = random.integers(values, size=n), scopes(random, n, 60, 3)
    a = random.choice([-1, 1], scope.shape)
    model = """array [int, int] of int: a; array [int] of int: b;
    constraint forall(c in C)(sum(k in K)(a[c, k] * x[scope[c, k]]) <= b[c]);"""
    return over(n, values) + model, {"scope": scope, "a": a, "b": (a * hidden[scope]).sum(axis=1) + 2}


def disequations(random, n=90, values=6):
    hidden, scope = random.integers(values, size=n), scopes(random, n, 8 * n, 2)
    model = "constraint forall(c in C)(x[scope[c, 1]] != x[scope[c, 2]]);"
    return over(n, values) + model, {"scope": scope[hidden[scope[:, 0]] != hidden[scope[:, 1]]]}


def overlaps(random, n=6):
    """A job shop. Its horizon is that of a greedy schedule, in which each job in turn starts its next task."""
    machine, length = np.array([random.permutation(n) for _ in range(n)]), random.integers(1, 10, (n, n))
    job_end, machine_end = np.zeros(n, int), np.zeros(n, int)
    for step, job in np.ndindex(n, n):
        used = machine[job, step]
        job_end[job] = machine_end[used] = max(job_end[job], machine_end[used]) + length[job, step]
    model = f"""set of int: N = 1..{n}; array [N, N] of int: machine; array [N, N] of int: length; int: horizon;
    array [N, N] of var 0..horizon: s;
    constraint forall(j, k in N)(s[j, k] + length[j, k] <= if k < {n} then s[j, k + 1] else horizon endif);
    constraint forall(m in N)(disjunctive(
      [s[j, k] | j, k in N where machine[j, k] = m - 1], [length[j, k] | j, k in N where machine[j, k] = m - 1]));"""
    return model, {"machine": machine, "length": length, "horizon": job_end.max()}


def resource(random, n=16, horizon=30):
    length, demand = random.integers(2, 8, n), random.integers(1, 4, n)
    model = f"""array [1..{n}] of int: length; array [1..{n}] of int: demand; int: capacity;
    array [1..{n}] of var 0..{horizon}: s; constraint forall(i in 1..{n})(s[i] + length[i] <= {horizon});
    constraint cumulative(s, length, demand, capacity);"""
    load = np.zeros(horizon, int)
    for span, height in zip(length, demand, strict=True):
        start = min(range(horizon - span + 1), key=lambda t: (load[t : t + span].max(), load[t : t + span].sum()))
        load[start : start + span] += height
    return model, {"length": length, "demand": demand, "capacity": load.max()}


def permutation_with_sums(random, n=20):
    hidden, scope = random.permutation(n), scopes(random, n, 7, 4)
    model = """array [int] of int: b; constraint all_different(x);
    constraint forall(c in C)(sum(k in K)(x[scope[c, k]]) = b[c]);"""
    return over(n, n) + model, {"scope": scope, "b": hidden[scope].sum(axis=1)}


def permutation_with_distances(random, n=30, reach=6):
    hidden = random.permutation(n)
    near = [pair for pair in combinations(range(n), 2) if abs(hidden[pair[0]] - hidden[pair[1]]) <= reach]
    model = f"""constraint all_different(x); constraint forall(c in C)(
      let {{ var int: d = abs(x[scope[c, 1]] - x[scope[c, 2]]) }} in min(d, {n} - d) <= {reach});"""
    return over(n, n) + model, {"scope": random.permutation(near)[: 3 * n]}


def distances(random, n=30, values=40):
    hidden, scope = random.integers(values, size=n), scopes(random, n, 3 * n, 2)
    model = "array [int] of int: b; constraint forall(c in C)(abs(abs(x[scope[c, 1]] - x[scope[c, 2]]) - b[c]) <= 4);"
    return over(n, values) + model, {"scope": scope, "b": np.abs(hidden[scope[:, 0]] - hidden[scope[:, 1]])}


def tables(random, n=30, values=8):
    hidden, scope = random.integers(values, size=n), scopes(random, n, 4 * n, 2)
    allowed = random.random((len(scope), values, values)) < 0.68
    allowed[np.arange(len(scope)), hidden[scope[:, 0]], hidden[scope[:, 1]]] = True
    model = """array [int, int, int] of bool: allowed;
    constraint forall(c in C)(allowed[c, x[scope[c, 1]] + 1, x[scope[c, 2]] + 1]);"""
    return over(n, values) + model, {"scope": scope, "allowed": allowed}


def automaton(random, n=24, values=3, states=5):
    hidden, moves = random.integers(values, size=n), random.integers(0, states + 1, (states, values))
    state = 1
    for symbol in hidden:
        moves[state - 1, symbol] = state = moves[state - 1, symbol] or 1
    model = f"""array [1..{n}] of var 1..{values}: x; array [int, int] of int: moves; array [int] of int: times;
    constraint regular(x, {states}, {values}, moves, 1, 1..{states});
    constraint forall(v in 1..{values})(count(x, v) = times[v]);"""
    return model, {"moves": moves, "times": np.bincount(hidden, minlength=values)}


def elements(random, n=12):
    hidden = random.integers(n, size=n)
    model = "array [int] of int: b; constraint forall(c in C)(x[x[scope[c, 1]]] + x[scope[c, 2]] = b[c]);"
    scope = scopes(random, n, 6, 2)
    return over(n, n) + model, {"scope": scope, "b": hidden[hidden[scope[:, 0]]] + hidden[scope[:, 1]]}


def maxima(random, n=30, values=12):
    hidden, scope = random.integers(values, size=n), scopes(random, n, 14, 3)
    model = """array [int] of int: b;
    constraint forall(c in C)(max(x[scope[c, 1]], x[scope[c, 2]]) + x[scope[c, 3]] = b[c]);"""
    return over(n, values) + model, {"scope": scope, "b": hidden[scope[:, :2]].max(axis=1) + hidden[scope[:, 2]]}


def products(random, n=16, values=10):
    hidden, scope = random.integers(values, size=n), scopes(random, n, 5, 4)
    model = """array [int] of int: b;
    constraint forall(c in C)(x[scope[c, 1]] * x[scope[c, 2]] + x[scope[c, 3]] - x[scope[c, 4]] = b[c]);"""
    at = hidden[scope].T
    return over(n, values) + model, {"scope": scope, "b": at[0] * at[1] + at[2] - at[3]}


def clauses(random, n=30):
    hidden, scope = random.integers(2, size=n), scopes(random, n, 5 * n, 5)
    wanted = random.integers(2, size=scope.shape)
    kept = (wanted == hidden[scope]).any(axis=1)
    model = "array [int, int] of int: wanted; constraint forall(c in C)(exists(k in K)(x[scope[c, k]] = wanted[c, k]));"
    return over(n, 2) + model, {"scope": scope[kept], "wanted": wanted[kept]}


FAMILIES = {
    family.__name__: family
    for family in (
        equations,
        inequalities,
        disequations,
        overlaps,
        resource,
        permutation_with_sums,
        permutation_with_distances,
        distances,
        tables,
        automaton,
        elements,
        maxima,
        products,
        clauses,
    )
}
