from __future__ import annotations

import gc
import json
import math
import re
from contextlib import suppress
from random import Random

import pytest

from mzn_qubo import flatzinc, limits
from mzn_qubo.errors import QuboError
from mzn_qubo.flatzinc import Annotation, FloatSet, shortcuts

TEXT = r"""% Every kind of item.
predicate own(array [int] of var int: xs, var 1..3: y, array [int, int] of set of int: z);
int: n = 0x1F;
float: f = 2;
set of int: odd = {1, 3};
array [1..3] of int: weights = [0o17,-2,+3];
array [1..0] of bool: nothing = [];
var 1..3: x :: output_var;
var {1,3,8}: 'größe 1' :: output_var = x;
var -1.5..2e1: real;
var bool: b ::var_is_introduced :: is_defined_var;
var set of 1..4: s;
var int: X_INTRODUCED_0_;
array [1..2] of var int: grid:: output_array([0..0,2..3]) = [X_INTRODUCED_0_,7];
constraint int_lin_le(weights,[x,grid[1],n],-4):: domain:: defines_var(x);
/* A comment; with a semicolon. */
constraint set_in_reif('x',odd,b):: defines_var(b);
constraint float_lin_le([1.0,-2.5e-1],[real,f],3.0) :: mzn_constraint_name("a;\"b\" % \\ \303\251\n");
constraint set_subset(s,{1,2,4});
constraint set_in(x,1..3);
solve :: seq_search([int_search(grid, first_fail, indomain_min), warm_start([x], [2])])
      maximize x;
"""

JSON = {
    "variables": {
        "x": {"type": "int", "domain": [[1, 1], [3, 4]]},
        "my var": {"type": "int", "rhs": "x"},
        "real": {"type": "float", "domain": [[0.0, 1.0], [2.0, 2.5]]},
        "b": {"type": "bool", "introduced": True, "defined": True},
        "s": {"type": "set of int", "domain": [[1, 3]], "ann": ["tag"]},
    },
    "arrays": {
        "row": {"a": ["x", 2]},
        "grid": {"a": ["x"], "ann": [{"id": "output_array", "args": [[{"set": [[0, 0]]}, {"set": [[5, 5]]}]]}]},
    },
    "constraints": [
        {"id": "set_in_reif", "args": ["x", {"set": [[1, 1], [4, 4]]}, "b"], "defines": "b"},
        {
            "id": "int_lin_le",
            "args": [[1, 1], "row", 5],
            "ann": [{"id": "mzn_constraint_name", "args": [{"string": "x"}]}],
        },
    ],
    "output": ["my var", "row", "grid", "s"],
    "solve": {"method": "minimize", "objective": "real", "ann": [{"id": "search", "args": ["row", "first_fail"]}]},
    "version": "1.0",
}


def test_every_kind_of_item():
    model = flatzinc.parse(TEXT)
    x, alias, real, b, s, cell = model.variables
    assert [(v.kind, v.domain) for v in model.variables] == [
        ("int", range(1, 4)),
        ("int", frozenset({1, 3, 8})),
        ("float", FloatSet(((-1.5, 20.0),))),
        ("bool", None),
        ("set", range(1, 5)),
        ("int", None),
    ]
    assert [v.label for v in model.variables] == ["x", "größe 1", "real", None, "s", "grid[0,2]"]
    assert alias.value is x
    assert b.introduced
    assert [constraint.arguments for constraint in model.constraints] == [
        ([15, -2, 3], [x, cell, 31], -4),
        (x, frozenset({1, 3}), b),
        ([1.0, -0.25], [real, 2.0], 3.0),
        (s, frozenset({1, 2, 4})),
        (x, range(1, 4)),
    ]
    assert [constraint.line for constraint in model.constraints] == [15, 17, 18, 19, 20]
    assert model.constraints[0].annotations == (Annotation("domain"), Annotation("defines_var", (x,)))
    assert model.constraints[2].annotations[0].arguments == ('a;"b" % \\ é\n',)
    search = Annotation("int_search", ([cell, 7], Annotation("first_fail"), Annotation("indomain_min")))
    assert model.annotations == (Annotation("seq_search", ([search, Annotation("warm_start", ([x], [2]))],)),)
    assert (model.goal, model.objective, model.text) == ("maximize", x, TEXT)
    assert gc.isenabled()


def test_json():
    model = flatzinc.parse(json.dumps(JSON))
    x, alias, real, b, s = model.variables
    assert (x.domain, alias.value, real.domain.intervals) == (frozenset({1, 3, 4}), x, ((0.0, 1.0), (2.0, 2.5)))
    assert (b.introduced, s.annotations) == (True, (Annotation("tag"),))
    assert model.constraints[0][:3] == ("set_in_reif", (x, frozenset({1, 4}), b), (Annotation("defines_var", (b,)),))
    assert model.constraints[1].annotations == (Annotation("mzn_constraint_name", ("x",)),)
    assert model.annotations == (Annotation("search", ([x, 2], Annotation("first_fail"))),)
    assert (model.goal, model.objective) == ("minimize", real)
    assert flatzinc.render(model, [3, 3, 0.0, False, frozenset()]) == (
        "grid = array2d(0..0, 5..5, [3]);\n'my var' = 3;\nrow = array1d(1..2, [3, 2]);\ns = {};\n"
    )


def test_a_named_array_is_one_list():
    model = flatzinc.parse("array [1..1] of int: a = [1]; constraint p(a); constraint p( a ); solve satisfy;")
    assert model.constraints[0].arguments[0] is model.constraints[1].arguments[0]


@pytest.mark.parametrize(
    ("declaration", "valid", "invalid"),
    [
        ("var int: x; array [1..1] of var 1..3: a = [x]", 3, 4),
        ("var float: x; array [1..1] of var 0.0..1.0: a = [x]", 1.0, 1.5),
        ("var set of 1..5: x; array [1..1] of var set of 1..2: a = [x]", frozenset({2}), frozenset({3})),
        ("array [1..1] of var 1..3: a", 1, 0),
        ("var -9000000..-1 union 1..9000000: x", 1, 0),
        ("var 0..infinity: x", 2**62, -1),
        ("var -infinity..0.5: x", -1e300, 1.0),
        ("var {0.5, 1.5}: x", 1.5, 1.0),
        ("var 0.0..1.0 union 2.0..3.0: x", 2.0, 1.5),
        ("var float: x = 3", 3.0, 2.0),
    ],
)
def test_what_a_declaration_asks_is_kept(declaration, valid, invalid):
    model = flatzinc.parse(f"{declaration}; solve satisfy;")
    assert not flatzinc.broken(model, [valid])
    assert flatzinc.broken(model, [invalid])


def test_hexadecimal_floats_and_infinity():
    model = flatzinc.parse("constraint p(0x1.8p1, -infinity, -9223372036854775808); solve satisfy;")
    assert model.constraints[0].arguments == (3.0, -math.inf, -(2**63))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var 1..3: x\nsolve satisfy;", "2:1: expected `;`, but found `solve`"),
        ("var bool: b;\nconstraint bool_eq(b,c);", "2:22: `c` is not declared"),
        ("var bool: b;\n var int: b;", "2:2: `b` is declared twice"),
        ("var bool: b;\nconstraint bool_eq(b,\n", "2:22: expected an expression, but the file ends"),
        ("var bool: b;\n", "1:13: there is no solve item"),
        ("solve satisfy; solve satisfy;", "1:16: this is a second solve item"),
        ("array [1..2] of int: a = [1];", "1:1: `a` is declared with 2 elements, but is given 1"),
        ("array [0..1] of int: a = [1,2];", "indexed by 1..n"),
        ("array [1..1] of int: a = [1];\nconstraint p(a[2]);", "2:14: an index of `a` must be one integer in 1..1"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [1];", "do not hold its 1 elements"),
        ("array [1..9999999999] of var int: a;", "undeclared elements"),
        ("var int: x = true;", "declared as int, but is given a value of type bool"),
        ("int: n;", "has no value"),
        ("constraint p(9223372036854775808);", "1:14: the integer 9223372036854775808 does not fit"),
        (f"constraint p({'9' * 9000});", "does not fit in 64 bits"),
        ("constraint p(1e999);", "does not fit in 64 bits"),
        ('constraint p(1) :: name("open);', "1:25: this string is not closed"),
        ("constraint p(1..9000000 union 9000002..9000003);", "a set with holes"),
        ('include "globals.mzn";', "is MiniZinc, not FlatZinc"),
        ("var set of 1..2: s; solve minimize s;", "the objective must be"),
        ("solve :: " + "a([" * 9999, f"nest more than {limits.NESTING} deep"),
        ("solve :: " + "a(" * 9999, f"nest more than {limits.NESTING} deep"),
        ('{"variables": {}\n,', "2:2: not valid JSON"),
        ('{"variables": ' + "[" * 99999, "nests more than"),
        ('{"variables": {"x": {"type": "long"}}, "constraints": [], "solve": {}}', "in variable `x`: the type"),
        ('{"variables": {}, "constraints": [{"id": "p", "args": ["y"]}], "solve": {}}', "constraint 1: `y` is not"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(QuboError, match=r"^model\.fzn:.*" + re.escape(message)):
        flatzinc.parse(text, "model.fzn")


def outcome(text: str) -> str:
    try:
        model = flatzinc.parse(text)
    except QuboError as error:
        return str(error)
    with suppress(QuboError):
        values = [{"bool": True, "int": 1, "float": 1.0, "set": frozenset()}[v.kind] for v in model.variables]
        flatzinc.render(model, values)
        flatzinc.broken(model, values)
    return repr(model)


def mutations(text: str, count: int, extras: list[str]) -> list[str]:
    random = Random(0)
    tokens = re.findall(r"\w+|::|\.\.|\s+|.", text)
    mutated = []
    for _ in range(count):
        changed = tokens.copy()
        for _ in range(random.randint(1, 2)):
            place = random.randrange(len(changed))
            changed[place : place + random.randint(0, 2)] = random.sample(tokens + extras * 8, random.randint(0, 2))
        mutated.append("".join(changed))
    return mutated


def test_mutated_text_gives_one_result_with_and_without_the_shortcuts(monkeypatch):
    texts = mutations(TEXT, 1000, ["true", "infinity", "union", "{}", "[]", "1e9", "-", "\x00", "é", "٣", "9" * 30])
    quickly = list(map(outcome, texts))
    monkeypatch.setattr(shortcuts, "_CONSTRAINT", re.compile("(?!)"))
    monkeypatch.setattr(shortcuts, "_DECLARATION", re.compile("(?!)"))
    for text, expected in zip(texts, quickly, strict=True):
        assert outcome(text) == expected, text
    assert 60 < sum(result.startswith("Model(") for result in quickly) < 900


def test_generated_json_gives_a_model_or_a_clean_error():
    random = Random(0)
    junk = [
        None,
        True,
        0,
        -1,
        2**70,
        0.5,
        math.nan,
        math.inf,
        "",
        "x",
        "row",
        "a\n",
        [],
        [[]],
        [[2, 1]],
        {},
        {"set": []},
    ]

    def spoiled(item):
        if random.random() < 0.015:
            return random.choice(junk)
        if isinstance(item, dict):
            return {key: spoiled(value) for key, value in item.items() if random.random() > 0.01}
        return list(map(spoiled, item)) if isinstance(item, list) else item

    results = [outcome(json.dumps(spoiled(JSON))) for _ in range(1500)]
    assert all(result.startswith(("Model(", "<input>:")) and "\n" not in result for result in results)
    assert 100 < sum(result.startswith("Model(") for result in results) < 1400


def test_common_items_never_reach_the_full_grammar(monkeypatch):
    """That is what keeps a large model quick."""
    items = []
    whole = shortcuts.Parser.item
    monkeypatch.setattr(shortcuts.Parser, "item", lambda parser: (items.append(parser.token), whole(parser)))
    flatzinc.parse(
        "array [1..2] of int: a = [1,-1];\nvar 1..3: x:: output_var;\nvar {1,3}: y ::var_is_introduced  = x;\n"
        "array [1..2] of var int: z:: output_array([1..2]) = [x,y];\nconstraint int_lin_le(a, [x, y], 0);\n"
        'constraint set_in(x,{1,3}):: mzn_path("a;b"):: defines_var(x);\nsolve satisfy;\n'
    )
    assert items == ["solve"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_another_way_is_the_same_model(encoding, tmp_path):
    text = '% Größe\r\nvar 1..3: x :: output_var;\r\nconstraint int_le(2, x) :: tag("Maß");\r\nsolve satisfy;'
    (tmp_path / "m.fzn").write_bytes(text.encode(encoding))
    model = flatzinc.read(tmp_path / "m.fzn")
    assert (flatzinc.render(model, [2]), model.constraints[0].line) == ("x = 2;\n", 3)


def test_a_printed_name_in_an_unknown_code_page_is_not_guessed(tmp_path):
    (tmp_path / "m.fzn").write_bytes("\nvar 1..3: 'Maß' :: output_var; solve satisfy;".encode("cp1252"))
    with pytest.raises(QuboError, match=r"m\.fzn:2: byte 0xdf is not UTF-8"):
        flatzinc.read(tmp_path / "m.fzn")
