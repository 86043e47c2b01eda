"""Law 3 in the solving loop: nothing unchecked is reported, and nothing unproved is claimed."""

from dataclasses import dataclass, field

import pytest

from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import (
    AllDifferent,
    Domain,
    Linear,
    Maximum,
    Origin,
    Program,
    Rejection,
    Solution,
    Sum,
)
from mzn_qubo.search import Status, search
from tests.random_programs import raw_program, solutions
from tests.samplers.anneal import programs


@dataclass
class Bare:
    """A program as its own input."""

    program: Program
    maximising: bool = False
    verbatim: bool = False
    refused: set = field(default_factory=set)

    def check(self, values):
        own = tuple(values[: len(self.program.domains)])
        inside = all(value in domain for value, domain in zip(own, self.program.domains, strict=True))
        if not inside or self.program.broken(own) or own in self.refused:
            return Rejection(("the checker's own rule",))
        return Solution(repr(own), {"all": own}, self.program.objective.value(own) if self.program.objective else None)

    def limit(self, bound):
        return int(bound)

    def describe(self, origin):
        return origin.kind


def run(problem, **options):
    found = []
    problem = Bare(problem) if isinstance(problem, Program) else problem
    return search(problem, Options(**options), Monitor(), found.append), found


@pytest.mark.parametrize("seed", range(60))
def test_small_programs_end_in_a_true_claim(seed):
    program = raw_program(seed)
    expected = solutions(program)
    strategy = ("auto", "weighted", "incremental", "dichotomic")[seed % 4]
    outcome, found = run(program, all_solutions=True, strategy=strategy)
    if not expected:
        assert (outcome.status, found) == (Status.UNSATISFIABLE, [])
    elif program.objective is None:
        assert outcome.status is Status.ALL_SOLUTIONS
        assert sorted(solution.values["all"] for solution in found) == sorted(expected)
    else:
        objectives = [solution.objective for solution in found]
        assert outcome.status is Status.OPTIMAL
        assert objectives == sorted(set(objectives), reverse=True)
        assert objectives[-1] == min(map(program.objective.value, expected))


def colouring(edges, size, palette):
    program = Program()
    colours = [program.variable(Domain.between(1, palette)) for _ in range(size)]
    for a, b in edges:
        program.origin = Origin(f"edge {a}-{b}")
        program.require(Linear((1, -1), (colours[a], colours[b]), "!=", 0))
    return program, colours


def odd_ring(size, palette):
    return colouring([(i, (i + 1) % size) for i in range(size)], size, palette)


def wheels(count=30):
    """Separate five-spoked wheels need four colours, and propagation cannot tell."""
    spokes = [(i, 5) for i in range(5)] + [(i, (i + 1) % 5) for i in range(5)]
    program, colours = colouring([(6 * k + a, 6 * k + b) for k in range(count) for a, b in spokes], 6 * count, 9)
    most = program.variable(Domain.between(1, 9))
    program.define(most, Maximum(tuple(colours)))
    program.objective = Sum((1,), (most,))
    return program


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("mzn_qubo.samplers.anneal.annealer.SHORTEST_ROUND", 200_000)
    monkeypatch.setattr("mzn_qubo.samplers.anneal.annealer.ROUND_PER_VARIABLE", 0)
    monkeypatch.setattr("mzn_qubo.search.patience.out_of_rounds", lambda ledger, _: ledger.round > 60)


@pytest.mark.parametrize("strategy", ["auto", "incremental", "dichotomic"])
def test_a_failed_probe_proves_nothing(strategy, impatient):
    outcome, _ = run(wheels(), strategy=strategy)
    assert (outcome.status, outcome.best.objective) == (Status.SATISFIED, 4)
    assert "--time-limit" in outcome.comments[0]


def test_a_search_that_finds_nothing_names_what_is_broken(impatient):
    outcome, found = run(wheels(), bound=3)
    assert (outcome.status, found) == (Status.UNKNOWN, [])
    assert outcome.comments[1] == "  the checker's own rule"


def test_a_bound_makes_one_solution_enough_and_claims_no_optimum():
    outcome, found = run(wheels(), bound=5)
    assert outcome.status is Status.SATISFIED
    assert [solution.objective <= 5 for solution in found] == [True]


def test_a_bound_needs_an_objective():
    with pytest.raises(QuboError, match="this model has none"):
        run(odd_ring(3, 3)[0], bound=1)


@pytest.mark.parametrize(("palette", "status"), [(2, Status.UNKNOWN), (3, Status.SATISFIED)])
def test_an_approximation_forbids_every_claim(palette, status):
    program, _ = odd_ring(5, palette)
    program.approximations = ("a guessed range",)
    outcome, _ = run(program, all_solutions=True)
    assert outcome.status is status
    assert "a guessed range" in outcome.comments[-1]


def test_what_the_checker_refuses_is_not_reported_and_forbids_every_claim():
    outcome, found = run(Bare(odd_ring(3, 3)[0], refused={(1, 2, 3)}), all_solutions=True)
    assert outcome.status is Status.SATISFIED
    assert len(found) == 5
    assert (1, 2, 3) not in [solution.values["all"] for solution in found]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_space_gives_distinct_solutions_and_no_claim(threads):
    program = Program()
    program.require(AllDifferent(tuple(program.variable(Domain.between(1, 40)) for _ in range(40))))
    outcome, found = run(program, solutions=25, threads=threads)
    assert outcome.status is Status.SATISFIED
    assert len({solution.text for solution in found}) == len(found) == 25


def test_one_seed_gives_one_sequence(impatient):
    sequences = [[solution.text for solution in run(programs.tour(1, 60), seed=seed)[1]] for seed in (5, 5, 6)]
    assert len(sequences[0]) > 1
    assert sequences[0] == sequences[1] != sequences[2]


def test_a_warm_start_is_the_first_state():
    program, colours = odd_ring(201, 5)
    program.warm_start = {colour: 5 - i % 3 for i, colour in enumerate(colours)}
    outcome, _ = run(program)
    assert outcome.best.values["all"] == tuple(program.warm_start.values())
