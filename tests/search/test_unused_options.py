import pytest

from mzn_qubo.options import Options, from_mapping
from mzn_qubo.program import Program
from mzn_qubo.search.unused_options import unused_options

OF_BITS = {"encoding": "compact", "penalty": "safe", "inequality": "unbalanced", "selector": "log"}


def subjects(**named):
    return [text.split(" has no effect")[0] for text in unused_options(Program(), Options(**named))]


@pytest.mark.parametrize("sampler", ["anneal", "exact", "leap-cqm", "leap-stride"])
def test_a_sampler_with_no_bits_warns_of_each_option_about_bits(sampler):
    assert subjects(sampler=sampler) == []
    assert subjects(sampler=sampler, reads=5, **OF_BITS) == [*(f"--{name}" for name in OF_BITS), "--reads"]


@pytest.mark.parametrize("sampler", ["neal", "tabu", "sqa", "chip", "qpu", "leap", "mine:Own"])
def test_a_flat_sampler_uses_them(sampler):
    assert subjects(sampler=sampler, **OF_BITS) == []


def test_options_of_other_samplers():
    assert subjects(sampler="neal", threads=4, sub_size=9, chain_strength=2) == [
        "--threads",
        "--sub-size",
        "--chain-strength",
    ]
    assert subjects(sub_sampler="qpu", access_budget=1) == ["--sub-sampler", "--access-budget"]
    assert subjects(sampler="decompose", sub_sampler="qpu", sub_size=9, access_budget=1, chain_strength=2) == []


@pytest.mark.parametrize("named", [{"sampler": "mine:Own"}, {"sampler": "decompose", "sub_sampler": "mine:Own"}])
def test_the_budget_does_not_cover_a_sampler_of_the_users(named):
    (warning,) = unused_options(Program(), from_mapping({**named, "access_budget": 2}))
    assert warning.startswith("--access-budget has no effect")
    assert "What mine:Own spends on a paid service is not counted" in warning


def test_annotations_are_warned_of_through_minizinc(minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text(
        """include "qubo.mzn"; var 1..5: x :: qubo_encoding("binary"); var 1..5: y;
        constraint (x + 2 * y <= 9) :: qubo_weight(3.0);"""
    )
    done = minizinc(tmp_path / "m.mzn", "--penalty", "4")
    assert "----------" in done.stdout
    for subject in ("--penalty", "qubo_encoding", "qubo_weight"):
        assert f"{subject} has no effect under --sampler anneal" in done.stderr
