import json
from itertools import product
from pathlib import Path

import dimod
import pytest

from mzn_qubo import program as p
from mzn_qubo.export.steps import _KINDS, load_steps, store_steps

STORED = Path(__file__).parent / "stored"

QUEENS = """
include "all_different.mzn";
array [1..4] of var 1..4: q;
constraint all_different(q) /\\ all_different([q[i] + i | i in 1..4]) /\\ all_different([q[i] - i | i in 1..4]);
solve satisfy;
"""
PACKING = """
var 0..1: a :: output_var; var 0..1: b :: output_var; var 0..1: c :: output_var; var 0..1: d :: output_var;
var 0..18: worth :: output_var;
constraint int_lin_le([2,3,4,5],[a,b,c,d],7) :: mzn_constraint_name("capacity");
constraint int_lin_eq([3,4,5,7,-1],[a,b,c,d,worth],0);
solve maximize worth;
"""
MIXED = """
var set of 1..3: s; var bool: b; var {-2, 0, 5}: x; var float: f = 0.5 * x + 0.25 * card(s);
constraint card(s) >= 2 /\\ (b <-> 2 in s) /\\ (b -> x > 0) /\\ (not b -> x >= 0);
solve minimize f;
"""
TOUR = """
include "circuit.mzn";
array [1..4, 1..4] of int: d = [| 0, 1, 9, 4 | 7, 0, 8, 2 | 3, 9, 0, 9 | 6, 9, 1, 0 |];
array [1..4] of var 1..4: next;
constraint circuit(next);
solve minimize sum (i in 1..4) (d[i, next[i]]);
"""
WCSP = "tiny 2 3 3 100\n3 2\n1 0 0 2\n0 4\n1 2\n1 1 0 1\n0 3\n2 0 1 0 2\n2 1 100\n2 0 1\n"
WCNF = "h 1 2 0\nh -1 3 0\n3 -1 0\n4 -2 0\n2 -3 0\n1 2 3 0\n"


def test_the_ground_states_of_4_queens_are_exactly_its_2_solutions(desk):
    samples = desk.ground_states(desk.export("queens.mzn", QUEENS))
    assert sorted(verdict["values"]["q"] for verdict in desk.verdicts("q.json", samples)) == [
        [2, 4, 1, 3],
        [3, 1, 4, 2],
    ]
    printed = desk.run("decode", "q.json", samples).out.split("----------\n")
    assert sorted(printed[:2]) == ["q = [2, 4, 1, 3];\n", "q = [3, 1, 4, 2];\n"]
    assert printed[2] == "% Samples: 2, valid: 2, distinct solutions: 2\n"


@pytest.mark.parametrize(
    ("name", "text", "options", "objective", "values"),
    [
        *(
            ("m.mzn", MIXED, ["--encoding", encoding], 0.5, {"s": {"set": [1, 3]}, "x": 0})
            for encoding in ("one-hot", "domain-wall", "binary", "unary")
        ),
        ("m.mzn", TOUR, [], 7, {"next": [2, 4, 1, 3]}),
        ("m.fzn", PACKING, [], 10, {"a": 1, "b": 0, "c": 0, "d": 1}),
        ("m.fzn", PACKING, ["--bound", "10"], 10, {"a": 1, "b": 0, "c": 0, "d": 1}),
        ("m.wcsp", WCSP, [], 2, {}),
        *(("m.wcnf", WCNF, ["--formulation", route], 4, {}) for route in ("auto", "ccg")),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 9 else "",
)
def test_every_ground_state_decodes_to_the_optimum_with_the_model_gone(desk, name, text, options, objective, values):
    bqm = desk.export(name, text, *options)
    verdicts = desk.verdicts("q.json", desk.ground_states(bqm))
    assert verdicts
    for verdict in verdicts:
        assert (verdict["valid"], verdict["objective"]) == (True, objective)
        assert values.items() <= verdict["values"].items()


def test_each_solution_is_printed_once_and_the_best_last(desk):
    bqm = desk.export("m.fzn", PACKING)
    out = desk.run("decode", "q.json", desk.save(dimod.ExactSolver().sample(bqm))).out
    fitting = [x for x in product((0, 1), repeat=4) if 2 * x[0] + 3 * x[1] + 4 * x[2] + 5 * x[3] <= 7]
    worths = sorted(3 * a + 4 * b + 5 * c + 7 * d for a, b, c, d in fitting)
    assert [line for line in out.splitlines() if line.startswith("worth")] == [f"worth = {n};" for n in worths]
    assert "breaks:" in out
    assert "capacity" in out


def test_a_solution_short_of_the_bound_is_none(desk):
    bqm = desk.export("m.fzn", PACKING, "--bound", "7")
    verdicts = desk.verdicts("q.json", desk.save(dimod.ExactSolver().sample(bqm)))
    assert {verdict["objective"] for verdict in verdicts if verdict["valid"]} == {7, 8, 9, 10}
    assert any("--bound 7" in fault for verdict in verdicts for fault in verdict["broken"])


def test_an_invalid_code_is_reported_unless_it_is_to_be_repaired(desk):
    desk.export("queens.mzn", QUEENS.replace("4", "7"), "--encoding", "one-hot")
    placings = [1, 3, 5, 7, 2, 4, None], [1, 2, 3, 4, 5, 6, 7]
    lines = (" ".join(str(int(row == value)) for row in rows for value in range(1, 8)) for rows in placings)
    Path("s.txt").write_text("\n".join(lines))
    incomplete, diagonal = desk.verdicts("q.json", "s.txt")
    assert incomplete["broken"] == ["the encoding of q[7]: its bits are not a valid code"]
    assert "all_different" in diagonal["broken"][0]
    assert desk.verdicts("q.json", "s.txt", "--repair")[0]["values"] == {"q": [1, 3, 5, 7, 2, 4, 6]}


def test_every_solution_of_a_satisfaction_model_is_a_ground_state(desk):
    model = "var 0..3: x :: output_var; var 0..3: y :: output_var; constraint int_lin_le([1,2],[x,y],3); solve satisfy;"
    verdicts = desk.verdicts("q.json", desk.ground_states(desk.export("m.fzn", model)))
    assert {tuple(v["values"].values()) for v in verdicts} == {(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1)}


def test_samples_written_in_other_ways_are_the_same_samples(desk):
    bqm = desk.export("m.fzn", PACKING)
    samples = dimod.ExactSolver().sample(bqm).truncate(12)
    expected = desk.verdicts("q.json", desk.save(samples))
    assert len({json.dumps(verdict["values"]) for verdict in expected}) > 3

    order = list(range(bqm.num_variables))
    rows = [[int(sample[bit]) for bit in order] for sample in samples.samples(sorted_by=None)]
    for word, separator, encoding in [
        (str, "", "utf-8"),
        (str, ";", "utf-8-sig"),
        (lambda bit: f"{2 * bit - 1}", "\t", "utf-16"),
        (lambda bit: f"{bit}E+00", ",", "utf-8"),
        (lambda bit: f"{bit:.18e}", " ", "utf-8"),
    ]:
        lines = ["# from a sampler", *(separator.join(map(word, row)) for row in rows), ""]
        Path("s.txt").write_bytes("\r\n".join(lines).encode(encoding))
        assert desk.verdicts("q.json", "s.txt") == expected

    renamed = ([row[::-1] for row in rows], [f"x{bit}" for bit in reversed(order)])
    for other in (
        samples.change_vartype("SPIN", inplace=False),
        dimod.SampleSet.from_samples(renamed, "BINARY", energy=0, sort_labels=False),
    ):
        assert desk.verdicts("q.json.map.json", desk.save(other)) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no samples"),
        ("\n01\n", "s.txt:2: this sample has 2 bits"),
        ("#N/A,1\n", "s.txt:1: '#N/A' is not a bit"),
        ("0 1 2\n", "s.txt:1: '2' is not a bit"),
        ('{"type": "SampleSet",\n', "s.txt:2: this is not valid JSON"),
        ('{"type": "SampleSet"}', "not a serialised dimod SampleSet"),
        (json.dumps(dimod.SampleSet.from_samples({0: 1}, "BINARY", 0).to_serializable()), "lacks variable 1"),
    ],
)
def test_bad_samples(desk, text, words):
    desk.export("m.fzn", PACKING)
    Path("s.txt").write_text(text)
    assert words in desk.run("decode", "q.json", "s.txt", status=1).err


def test_a_map_that_is_missing_damaged_stale_or_too_new(desk):
    samples = desk.ground_states(desk.export("m.fzn", PACKING))
    assert desk.run("decode", "q.json", samples).err == ""
    Path("q.json").write_text("{}")
    assert "has changed" in desk.run("decode", "q.json", samples).err

    path = Path("q.json.map.json")
    stored = json.loads(path.read_text())
    for text, words in [
        (json.dumps(stored)[:-40], "damaged"),
        (json.dumps({**stored, "start": []}), "damaged"),
        (json.dumps({**stored, "layout": 3}), "damaged"),
        (json.dumps({**stored, "format_version": 2}), "later release"),
        ("[]", "not a decoding map"),
    ]:
        path.write_text(text)
        assert words in desk.run("decode", "q.json", samples, status=1).err
    path.unlink()
    assert "no decoding map" in desk.run("decode", "q.json", samples, status=1).err


def test_a_model_that_presolve_settles(desk):
    bqm = desk.export("m.fzn", "var 1..3: x :: output_var; constraint int_le(3, x); solve satisfy;")
    assert bqm.num_variables == 0
    assert desk.verdicts("q.json", desk.ground_states(bqm))[0]["values"] == {"x": 3}
    Path("m.fzn").write_text("var 1..3: x :: output_var; constraint int_le(4, x); solve satisfy;")
    assert "has no solution" in desk.run("export", "m.fzn", "-o", "none.json", status=1).err


def test_stored_steps_compute_what_the_program_does():
    program = p.Program()
    x, y = program.variable(p.Domain.of([-3, 1, 4])), program.variable(p.Domain.between(1, 2))
    table = p.Table.of(program.domains[:2], [[1, 2], [3, 4], [5, 6]])
    functions = [
        p.Sum((2, -1), (x, y), 3),
        p.Compare((1, 1), (x, y), "!=", 2),
        p.Product((x, y)),
        p.Quotient((x, y)),
        p.Maximum((x, y)),
        p.Minimum((x, y)),
        p.Element(y, (y, x)),
        p.Lookup((x, y), table),
    ]
    kinds = {leaf for kind in p.Function.__subclasses__() for leaf in kind.__subclasses__() or [kind]}
    assert {type(f) for f in functions} == {kind for kind, _ in _KINDS.values()} == kinds
    for function in functions:
        program.define(program.variable(p.Domain.between(-2, 5)), function)
    first, second = program.variable(p.UNBOUNDED), program.variable(p.UNBOUNDED)
    program.substitutions += [p.Definition(first, p.Sum((3,), (second,))), p.Definition(second, p.Product((2, 4)))]
    today, format_1 = json.dumps(store_steps(program)), (STORED / "steps.json").read_text()
    for text, free in product((today, format_1), product(*program.domains[:2])):
        values = [*free, *[0] * 10]
        expected = program.restore(program.derive(values))
        for step in load_steps(json.loads(text)):
            step.apply(values)
        assert values == expected


@pytest.mark.parametrize("name", ["mixed", "tour", "weighted"])
def test_a_map_of_format_1_opens_without_minizinc(desk, monkeypatch, name):
    """These files are what a release wrote. They are never to be written again."""
    monkeypatch.setenv("MINIZINC", "absent")
    files = STORED / f"{name}.qubo", STORED / f"{name}.samples"
    expected = [json.loads(line) for line in (STORED / f"{name}.expected").read_text().splitlines()]
    assert [[v["valid"], v["objective"], v["values"]] for v in desk.verdicts(*files)] == expected
    shown = desk.run("decode", *files)
    assert (shown.err, "----------" in shown.out) == ("", True)


def test_an_enum_in_a_string_prints_by_its_name(desk):
    model = r"""enum Size = {S, M, L}; array [1..2] of var Size: size; constraint size[1] != size[2];
    solve maximize 2 * size[1] + size[2]; output ["\(size[i]) " | i in 1..2];"""
    assert "L M" in desk.run("decode", "q.json", desk.ground_states(desk.export("m.mzn", model))).out
