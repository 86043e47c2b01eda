import random
from itertools import product

import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

from mzn_qubo.options import Options
from mzn_qubo.program import BOOLEAN, AllDifferent, Forbid, Linear, Origin, Product
from mzn_qubo.qubo import encode
from mzn_qubo.qubo.report import report_of
from mzn_qubo.qubo.weights.adaptive import AdaptiveWeights
from tests.qubo.ground import assert_ground_states_are_optima, cost
from tests.qubo.programs import (
    assignment,
    defined,
    knapsack,
    looked_up,
    minimising,
    over,
    queens,
    requiring,
    salesman,
    table,
)


def boolean_program(seed):
    """Packing, covering and mixed inequalities and clauses, under a quadratic objective."""
    draw = random.Random(seed)
    program = over(*[BOOLEAN] * 7)
    products = [defined(program, Product(tuple(draw.sample(range(7), 2))), BOOLEAN) for _ in range(draw.randint(0, 3))]
    terms = [*range(7), *products]
    minimising(program, terms, [draw.choice([-40, -9, -3, -1, 2, 7, 30]) for _ in terms])
    signs = draw.choices([1, -1], k=7)
    for _ in range(draw.randint(1, 3)):
        variables = tuple(draw.sample(range(7), draw.randint(2, 5)))
        factors = tuple(signs[v] * draw.randint(1, 4) * draw.choice([1] * 9 + [-1]) for v in variables)
        constant = sum(factor for factor in factors if draw.random() < 0.5)
        requiring(program, Linear(factors, variables, draw.choice(["<="] * 7 + ["=="]), constant))
    pair = tuple(draw.sample(range(7), 2))
    return requiring(program, Forbid(pair, table(program, pair, np.eye(4)[draw.randrange(4)])))


def grouped_program(seed):
    """One-hot rows that are lone, all different or otherwise constrained, with costs between all of them."""
    draw = random.Random(seed)
    program = over(*[range(3)] * 4, BOOLEAN)
    pairs = [tuple(draw.sample(range(5), draw.randint(1, 2))) for _ in range(6)]
    sizes = [int(np.prod([program.domains[v].size for v in pair])) for pair in pairs]
    costs = [
        looked_up(program, pair, draw.sample([30, -5, *draw.choices([0, 0, 0, 1, 9, 30], k=size - 2)], size))
        for pair, size in zip(pairs, sizes, strict=True)
    ]
    minimising(program, costs, draw.choices([1, 1, 2, -1], k=6))
    requiring(program, AllDifferent(tuple(draw.sample(range(4), draw.randint(2, 3)))))
    return requiring(program, *[Linear((1, 1), tuple(draw.sample(range(4), 2)), "!=", 2)] * (draw.random() < 0.3))


@pytest.mark.parametrize("family", [boolean_program, grouped_program])
def test_local_arguments_keep_the_optima_and_often_beat_the_range(family):
    smaller = 0
    for seed in range(120):
        qubo = encode(family(seed), Options())
        assert_ground_states_are_optima(qubo)
        objective = qubo.assembly.objective
        smaller += qubo.safe_weights().min() <= objective.high - objective.low
    assert smaller > 30


@pytest.mark.parametrize("seed", range(4))
def test_assignments_and_tours_keep_their_optima(seed):
    for program in (assignment(4, seed), assignment(3, seed, sites=4), salesman(5, seed), knapsack(8, 2, seed)):
        assert_ground_states_are_optima(encode(program, Options()))


def test_safe_weights_are_the_textbook_ones_or_less():
    assert encode(queens(5), Options()).safe_weights().max() == 1
    assert encode(salesman(12, 0), Options()).safe_weights()[12] <= 50
    program = knapsack(30, 3, 0)
    assert encode(program, Options()).safe_weights().max() <= 1 - min(program.objective.coefficients)


def test_a_repair_that_breaks_another_constraint_gets_no_local_weight():
    program = minimising(over(*[BOOLEAN] * 4), range(4), [1, -10, -10, -10])
    requiring(program, *(Linear((-1, 1), (0, other), "<=", 0) for other in (1, 2, 3)), Linear((1,), (0,), "<=", 0))
    qubo = encode(program, Options())
    assert qubo.safe_weights().tolist() == [11, 11, 11, 32]
    assert_ground_states_are_optima(qubo)


@pytest.mark.parametrize("penalty", ["auto", "safe", 3.5])
def test_the_models_own_weight_always_holds(penalty):
    program = knapsack(6, 2, 0)
    program.relations[next(iter(program.relations))] = Origin(weight=0.25)
    qubo = encode(program, Options(penalty=penalty))
    adaptive = AdaptiveWeights(qubo)
    assert adaptive.update(np.ones((2, qubo.bits))) == (penalty == "auto")
    assert adaptive.weights[0] == qubo.default_weights()[0] == qubo.safe_weights()[0] == 0.25
    assert qubo.default_weights()[1] == (3.5 if penalty == 3.5 else qubo.safe_weights()[1])


@pytest.mark.parametrize(("penalty", "warned"), [("auto", False), (10**6, False), (0.5, True)])
def test_weights_below_the_safe_ones_are_reported_as_inexact(penalty, warned):
    assert bool(report_of(encode(knapsack(6, 2, 0), Options(penalty=penalty))).inexact) == warned
    assert not report_of(encode(queens(5), Options(penalty=penalty))).inexact


def test_only_what_is_broken_rises_and_valid_samples_lower_everything():
    program = assignment(4, 0)
    qubo = encode(program, Options())
    adaptive, valid = AdaptiveWeights(qubo), qubo.lift(program.derive([0, 1, 2, 3] + [0] * 6))
    start, used = adaptive.weights, [bool(penalty.terms) for penalty in qubo.assembly.weighted]
    assert (start < qubo.safe_weights())[used].all()
    emptied = valid.copy()
    emptied[:4] = 0
    adaptive.update([emptied])
    assert np.flatnonzero(adaptive.weights > start).tolist() == [6, 7]  # The all-different, and the first register.
    raised = adaptive.weights
    adaptive.update([valid])
    assert (adaptive.weights < raised)[used].all()


def test_slack_that_is_merely_off_breaks_nothing():
    qubo = encode(knapsack(6, 1, 0), Options())
    adaptive, empty = AdaptiveWeights(qubo), np.zeros((1, qubo.bits))
    empty[0, 6:] = 1
    start = adaptive.weights
    assert qubo.energies(empty)[0, 0] > 0
    adaptive.update(empty)
    assert adaptive.weights < start


def neal_costs(program, penalty, rounds):
    qubo = encode(program, Options(penalty=penalty))
    adaptive, found = AdaptiveWeights(qubo), []
    for seed in range(rounds):
        bqm = adaptive.matrix().to_bqm()
        samples = SimulatedAnnealingSampler().sample(bqm, num_reads=6, num_sweeps=200, seed=seed).record.sample
        found += [cost(program, values) for values in map(qubo.decode, samples) if not program.broken(values)]
        adaptive.update(samples)
    return found


def test_neal_solves_eight_queens():
    assert len(neal_costs(queens(8), "auto", 3)) >= 3


@pytest.mark.parametrize("program", [salesman(12, 0), assignment(8, 0), knapsack(30, 2, 0)])
def test_neal_does_better_under_adaptive_weights(program):
    assert sum(sorted(neal_costs(program, "auto", 12))[:5]) < sum(sorted(neal_costs(program, "safe", 12))[:5])


def test_a_price_falls_on_the_side_that_fails_and_leaves_solutions_their_cost():
    program = assignment(4, 0)
    qubo = encode(program, Options())
    adaptive, values = AdaptiveWeights(qubo), program.derive([0, 1, 2, 3] + [0] * 6)
    empty, valid = np.zeros(qubo.bits), qubo.lift(values)
    adaptive.update([empty] * 4)
    priced, plain = adaptive.matrix(), qubo.expand(adaptive.weights)
    assert priced.energies(empty) > plain.energies(empty)
    assert priced.energies(valid)[0] == pytest.approx(program.objective.value(values))
    assert np.array_equal(priced.quadratic, plain.quadratic)


@pytest.mark.parametrize("penalty", ["safe", 3.5])
def test_fixed_weights_get_no_prices(penalty):
    qubo = encode(knapsack(6, 2, 0), Options(penalty=penalty))
    adaptive = AdaptiveWeights(qubo)
    adaptive.update(np.ones((4, qubo.bits)))
    assert np.array_equal(adaptive.matrix().linear, qubo.expand().linear)


@pytest.mark.parametrize("seed", range(2))
def test_prices_bring_neal_close_to_the_optimum_of_a_knapsack(seed):
    program = knapsack(40, 1, seed)
    [limit] = program.relations
    least = np.zeros(limit.constant + 1, dtype=np.int64)  # By dynamic programming, for each capacity.
    for size, price in zip(limit.coefficients, program.objective.coefficients, strict=True):
        least[size:] = np.minimum(least[size:], least[:-size] + price)
    assert least[-1] <= min(neal_costs(program, "auto", 16)) <= 0.99 * least[-1]


@pytest.mark.parametrize("seed", range(30))
def test_cost_tables_between_bits_and_one_hot_registers_get_local_weights(seed):
    random, sizes = np.random.default_rng(seed), (3, 2, 3, 2, 3)
    program = over(*map(range, sizes))
    pairs = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 4), (1, 3)]
    tables = [looked_up(program, (a, b), random.integers(0, 30, (sizes[a], sizes[b]))) for a, b in pairs]
    qubo = encode(minimising(program, tables, random.choice([-1, 1], len(pairs)).tolist()), Options())
    objective = qubo.assembly.objective
    assert qubo.safe_weights()[len(qubo.penalties) :].max() < objective.high - objective.low
    assert_ground_states_are_optima(qubo)


def test_an_exact_minimiser_is_led_to_the_optimum():
    program = minimising(over(*[BOOLEAN] * 6), range(6), [-7, -4, -9, -3, -10, -6])
    qubo = encode(requiring(program, Linear((4, 3, 5, 2, 6, 3), tuple(range(6)), "<=", 11)), Options())
    adaptive, states, found = AdaptiveWeights(qubo), np.array(list(product((0, 1), repeat=qubo.bits))), []
    for _ in range(12):
        ground = states[adaptive.matrix().energies(states).argmin()]
        found += [] if program.broken(values := qubo.decode(ground)) else [cost(program, values)]
        adaptive.update([ground] * 4)
    assert min(found) == -19


def test_packing_constraints_start_where_they_hold():
    program = minimising(over(*[BOOLEAN] * 3), range(3), [-5, -6, -7])
    qubo = encode(requiring(program, Linear((1, 1), (0, 1), "<=", 1), Linear((1, 1), (1, 2), "<=", 1)), Options())
    assert AdaptiveWeights(qubo).weights.tolist() == [6, 7]


@pytest.mark.parametrize("encoding", ["one-hot", "domain-wall"])
@pytest.mark.parametrize("sign", [1, -1])
def test_invalid_codes_cannot_collect_rewards_from_the_objective(sign, encoding):
    program = over(range(6), range(6))
    odd = np.arange(6) % 2
    minimising(program, [looked_up(program, (0, 1), 10 * np.outer(odd, odd))], [sign])
    assert_ground_states_are_optima(encode(program, Options(encoding=encoding)))
