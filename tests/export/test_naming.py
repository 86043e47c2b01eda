import json
import pickle
import shutil

import dimod
import pytest

import mzn_qubo as library
from mzn_qubo.inputs import driver, source

KITCHEN = """
include "all_different.mzn";
include "cooks.mzn"; enum Dish;
array [Dish] of var Cook: who;
array [Bob..'Zoë B', 0..1] of var bool: hidden;
var opt Cook: spare; var opt 1..3: absent_one; var set of Cook: team;
var 1..5: fixed; var 0..3: 'my var'; var 1..3: twin; var 1..3: other; var 0.0..1.0: share;
var int: total = sum(who) + 10 * 'my var';
var float: half = total / 4 + share;
int: parameter = 3;
constraint all_different(who) /\\ who[soup] > who[pie];
constraint forall (c in index_set_1of2(hidden)) (hidden[c, 0] = (who[soup] = c) /\\ hidden[c, 1] != hidden[c, 0]);
constraint occurs(spare) /\\ forall (d in Dish) (deopt(spare) != who[d]) /\\ absent(absent_one);
constraint forall (c in Cook) (c in team <-> exists (d in Dish) (who[d] = c));
constraint fixed = 2 /\\ twin = other /\\ twin + 'my var' = 6 /\\ share = [0.25, 0.5, 0.75][who[pie]];
solve minimize total;
output ["\\(other)"];
"""


def test_every_top_level_variable_is_named_after_the_files_are_gone(tmp_path):
    (folder := tmp_path / "my models").mkdir()
    (folder / "m.mzn").write_text(KITCHEN, encoding="utf-8")
    (folder / "cooks.mzn").write_text("enum Cook = {Ann, Bob, 'Zoë B'};", encoding="utf-8")
    (folder / "sum_set.mzn").write_text("A neighbour with the name of a file of MiniZinc's library.")
    result = library.solve(folder / "m.mzn", {"Dish": [{"e": "soup"}, {"e": "pie"}]})
    shutil.rmtree(folder)
    assert "who" not in result.solution.values
    assert pickle.loads(pickle.dumps(result)).named == {
        "who": {"soup": "Bob", "pie": "Ann"},
        "hidden": {"Bob": [True, False], "Zoë B": [False, True]},
        "spare": "Zoë B",
        "absent_one": None,
        "team": {"Ann", "Bob"},
        "fixed": 2,
        "my var": 3,
        "twin": 3,
        "other": 3,
        "share": 0.25,
        "total": 33,
        "half": 8.5,
    }
    with pytest.raises(library.QuboError, match=r"`fixed` is not among .*\n.*`\.named`"):
        result["fixed"]


def test_the_names_are_those_of_each_sample_and_not_of_another_solution(tmp_path):
    (tmp_path / "m.mzn").write_text("""
        enum Dish = {soup, pie}; enum Cook = {Ann, Bob, Cy};
        array [Dish] of var Cook: who; var opt 1..2: tip; var int: sum_of = sum(who);
        constraint :: "apart" forall (d, e in Dish where d < e) (who[d] != who[e]);
        constraint occurs(tip) -> who[soup] = Ann;
        solve maximize sum_of; output ["\\(sum_of)"];""")
    compiled = library.compile(tmp_path / "m.mzn", encoding="one-hot")
    assert {"who[soup]=Bob", "who[pie]=Cy"} <= set(compiled.labels)
    samples = dimod.ExactSolver().sample(compiled.bqm)
    decoded = compiled.decode_all(samples)
    assert len(decoded) == len(samples)
    valid = [each for each in decoded if each.valid]
    assert valid == decoded[: len(valid)]
    assert [each.objective for each in valid] == sorted((each.objective for each in valid), reverse=True)
    assert decoded[0].objective == decoded[0].named["sum_of"] == 5
    assert decoded[-1].named == {}
    assert '"apart" (m.mzn:4): d = soup, e = pie, with who[soup] = Cy, who[pie] = Cy' in {
        text for each in decoded for text in each.broken
    }
    for sample in samples.samples()[:12]:
        if (each := compiled.decode(sample)).valid:
            chosen = {label for bit, label in enumerate(compiled.labels) if sample[bit]}
            assert {f"who[{dish}]={cook}" for dish, cook in each.named["who"].items()} <= chosen


def test_optional_decisions_and_random_data_are_the_solution_s_own(tmp_path):
    (tmp_path / "m.mzn").write_text("""
        array [1..2] of var opt 1..2: x; int: base = uniform(1, 1000000);
        var base..base: same; var int: kept = base + x[1] default 0; var 0..1000010: shown; constraint shown = kept;
        solve satisfy;""")
    result = library.solve(tmp_path / "m.mzn", all_solutions=True)
    named = [each.named for each in result.solutions]
    assert {tuple(each["x"]) for each in named} == {(a, b) for a in (None, 1, 2) for b in (None, 1, 2)}
    assert all(each["shown"] == each["kept"] == each["same"] + (each["x"][0] or 0) for each in named)


def test_flatzinc_has_only_its_outputs_to_name(tmp_path):
    (tmp_path / "m.fzn").write_text("var 1..3: x :: output_var; solve maximize x;")
    assert library.solve(tmp_path / "m.fzn").named == {"x": 3}


def test_what_is_solved_is_not_flattened_with_paths(tmp_path):
    """With them, MiniZinc 2.6 gives both of these integers one float, and the model has no solution."""
    (
        tmp_path / "m.mzn"
    ).write_text("""array [1..2] of var 1..3: x; var int: total = sum(x); var float: half = total / 2;
        constraint :: "apart" x[1] > x[2]; output ["\\(x)"];""")
    compiled = library.compile(tmp_path / "m.mzn", encoding="one-hot")
    decoded = compiled.decode_all(dimod.ExactSolver().sample(compiled.bqm))
    assert {each.named["half"] for each in decoded if each.valid} == {1.5, 2.0, 2.5}
    assert any(text.startswith('"apart" (m.mzn:2)') for each in decoded for text in each.broken)


def test_an_enum_is_known_where_minizinc_lists_it_as_a_plain_set(tmp_path, monkeypatch):
    (tmp_path / "m.mzn").write_text("enum Cook = {Ann}; % enum Day\nset of int: Day = 3..4;")
    listed = {name: {"type": "int", "set": True} for name in ("Cook", "Day")}
    monkeypatch.setattr(driver, "ask", lambda *_: json.dumps({"var_types": {"vars": listed}}))
    declared = source.declarations([str(tmp_path / "m.mzn")], [], [])
    assert (declared["Cook"].enum, declared["Day"].enum) == ("Cook", None)


def test_what_follows_from_floats_off_the_grid_is_named(tmp_path):
    (tmp_path / "m.mzn").write_text("""array [1..2] of var 0.0..1.0: w; var bool: on; var float: gain = 2 * w[1] + w[2];
        var float: risk = w[1] * w[1] + sqrt(w[2]); constraint 3 * w[1] <= on /\\ sum(w) <= 1; solve maximize gain;""")
    result = library.solve(tmp_path / "m.mzn")
    first, second = result["w"]
    assert first == pytest.approx(1 / 3, abs=1e-3)
    assert result.named["w"] == [first, second]
    assert (result.named["gain"], result.named["risk"]) == pytest.approx((result.objective, first**2 + second**0.5))
