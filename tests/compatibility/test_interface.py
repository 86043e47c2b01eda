"""The first promise: the functions, flags, predicates and statistics of the release keep working."""

import json

import pytest

import mzn_qubo
from mzn_qubo.flatzinc.checker.registry import rule_for
from mzn_qubo.lowering.core.registry import PREDICATES
from tests.compatibility.interface import PARTS, RELEASED

PROMISED = json.loads((RELEASED / "interface.json").read_text())
BEST_PLAN = {"day": [2, 1], "tools": {1}}


def predicates(kind):
    return [(name, int(count)) for name, count in (word.split("/") for word in PROMISED[kind])]


@pytest.mark.parametrize("part", PARTS)
def test_nothing_has_left_the_interface(part):
    assert set(PROMISED[part]) - set(PARTS[part]()) == set()


def test_every_predicate_is_still_known():
    assert [key for key in predicates("lowered") if key not in PREDICATES] == []
    assert [key for key in predicates("checked") if rule_for(*key) is None] == []


@pytest.mark.parametrize("files", [["plan.mzn", "plan.dzn"], ["plan.fzn"]], ids=["model", "flattened by the release"])
def test_a_model_that_uses_all_of_qubo_mzn_keeps_its_optimum(files):
    result = mzn_qubo.solve(*(RELEASED / name for name in files), sampler="neal", solutions=1, bound=1.75)
    assert {name: result[name] for name in BEST_PLAN} == BEST_PLAN
