"""Each engine is chosen where it suits, and brings a goal within a budget of work.

The other members, which suit nearly every program, are tested one by one in test_schedules.py.
"""

from unittest.mock import patch

import pytest

from mzn_qubo.samplers.anneal.detect import structure
from tests.samplers.anneal import problems
from tests.samplers.anneal.guards import assert_needed, members


@pytest.mark.parametrize(
    ("member", "rival", "problem", "arguments", "millions", "goal"),
    [
        ("fields", "objective", problems.placement, (40,), 3, 1_140_000),
        ("fields, weighted", "penalties", problems.colouring, (400, 4, 1400), 0.5, 0),
        ("fields, tabu", "penalties", problems.agreement, (), 1.5, 0),
        ("orders", "objective", problems.job_shop, (), 2, 500),
        ("prices", "objective", problems.knapsack, (250, 10), 10, -57_450),
    ],
)
def test_a_member_is_needed(member, rival, problem, arguments, millions, goal):
    with members(lambda name: name in (member, rival)):
        assert_needed(members(lambda name: name != member), problem(*arguments), millions, goal)


def test_a_plain_qubo_needs_the_engine_for_bits():
    assert_needed(patch.object(structure, "as_bits", lambda _: None), problems.spin_glass(1500), 1, -1345)


@pytest.mark.parametrize(("member", "tabled"), [("slopes", False), ("breakout", False), ("breakout", True)])
def test_using_the_fewest_values_needs_slopes(member, tabled):
    with members(lambda name: name in (member, "objective")):
        assert_needed(patch.object(structure, "find_thresholds", lambda _: []), problems.fewest_colours(tabled), 5, 6)
