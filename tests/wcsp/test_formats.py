from __future__ import annotations

import gzip
import lzma
from contextlib import suppress
from random import Random

import pytest

from mzn_qubo import wcsp
from mzn_qubo.errors import QuboError
from mzn_qubo.inputs import loading
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Rejection
from mzn_qubo.wcsp.problem import problem_of
from tests.wcsp.instances import enumerated_optimum, needs_toulbar2, random_wcnf, random_wcsp, toulbar2_optimum

SHARED = "shared 3 2 3 20\n2 2 2\n-2 0 1 3 2\n0 1 0\n1 1 20\n2 1 2 3 -1\n0 4 0\n"


def cost(instance: wcsp.Instance, *values: int) -> int | None:
    verdict = wcsp.judge(instance, values)
    return None if isinstance(verdict, Rejection) else verdict.objective


def test_defaults_shared_tables_and_constants():
    instance = wcsp.parse(SHARED, "wcsp")
    assert [cost(instance, *values) for values in [(0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1)]] == [10, 7, 7, None]
    assert wcsp.judge(instance, [0, 1, 0]).text == "assignment = [0, 1, 0];\ncost = 7;\n"
    assert wcsp.judge(instance, [0, 1, 1]).broken == ("cost function 2 on x1, x2 (line 6)",)
    assert wcsp.judge(instance, [0, 2, 0]).broken == ("x1 = 2 is outside its domain 0..1",)


def test_the_upper_bound_limits_the_total():
    instance = wcsp.parse(SHARED.replace("3 20", "3 10"), "wcsp")
    assert cost(instance, 0, 1, 0) == 7
    assert wcsp.judge(instance, [0, 0, 0]).broken == ("the upper bound: the cost, 10, is not below 10",)


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("c note\np wcnf 2 3 9\n9 1 2 0\n5 -1 0\n6 -2 0\n", [None, 6, 5, 11]),
        ("p wcnf 2 3\n9 1 2 0\n5 -1 0\n6 -2 0\n", [9, 6, 5, 11]),
        ("c note\nh 1 2 0\n5 -1 0\nc another\n6 -2 0", [None, 6, 5, 11]),
        ("p wcnf 2 3 9\n12 1\n 2 0 5 -1 0\n\n6\t-2 0\n", [None, 6, 5, 11]),
        ("p cnf 2 3\n1 2 0\n-1 0\n-2 0\n%\n0\n", [1, 1, 1, 2]),
    ],
)
def test_the_forms_of_max_sat(text, costs):
    instance = wcsp.parse(text, "wcnf")
    assert [cost(instance, a, b) for a in (0, 1) for b in (0, 1)] == costs


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.wcsp.gz", gzip.compress(SHARED.encode())),
        ("a b.WCSP.xz", lzma.compress(SHARED.encode())),
        ("a.wcsp", SHARED.replace("\n", "\r\n").encode("utf-16")),
        ("a.wcsp", SHARED.replace("shared", "# caf\xe9\nmy own name").encode("cp1252")),
    ],
    ids=["gzip", "xz", "utf-16", "code page"],
)
def test_a_file_saved_another_way(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    assert loading.recognises(name)
    assert enumerated_optimum(wcsp.load(tmp_path / name, Options()).instance) == 7


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("q 2 2 1 9\n2 2\n\n2 0 1 -1 salldiff var 1\n", "wcsp", r"f:4: cost function 1 of 1 is .* `salldiff`"),
        ("q 2 2 1 9\n-2 -2\n2 0 1 -1 >= 0 0\n", "wcsp", r"f:3: .* keyword cost function `>=`"),
        ("q 2 2 1 9\n2 2\n2 0 1 0 2\n0 0 1\n1 1\n\n", "wcsp", r"f:5: the file is truncated.* cost function 1 of 1"),
        ("q 2 2 1 9\n2 2\n1 0 0 2\n0 1\n2 1\n", "wcsp", r"f:5: .* value 2 .* 0\.\.1"),
        ("q 2 2 1 9\n2 2\n1 0 0 1\n0 -1\n", "wcsp", r"f:4: .* negative cost"),
        ("q 2 2 1 9\n2 2\n1 0 0 1\n0 1.5\n", "wcsp", r"f:4: expected an integer .* `1\.5`"),
        ("q 2 2 1 9\n2 2\n1 2 0 0\n", "wcsp", r"f:3: .* variable 2"),
        ("q 2 2 1 9\n2 2\n1 0 0 -1\n", "wcsp", r"f:3: .* shared table 1"),
        ("q 2 3 2 9\n2 3\n-1 0 0 0\n1 1 0 -1\n", "wcsp", r"f:4: .* other sizes"),
        ("q 2 2 1 9\n2 2\n1 0 0 0\n1 1 0 0\n", "wcsp", r"f:4: the header announces 1"),
        ("q 99999999999 2 0 9\n2 2\n", "wcsp", r"f:2: the file is truncated"),
        ("", "wcsp", r"f:1: the file is empty"),
        ("p wcnf 2 2 9\n1 1 0\n", "wcnf", r"f:2: the file is truncated.* clause 2 of 2"),
        ("h 1 2 0\n3 -1", "wcnf", r"f:2: the file is truncated.* clause 2"),
        ("h 1 2\n3 -1 0\n", "wcnf", r"f:1: clause 1 does not end with 0"),
        ("p wcnf 2 1 9\n1 3 0\n", "wcnf", r"f:2: clause 1 has the literal 3"),
        ("p wcnf 2 1 9\n1 1 0\n1 2 0\n", "wcnf", r"f:3: the header announces 1"),
        ("-1 2 0\n", "wcnf", r"f:1: clause 1 has a negative weight"),
        ("c\np wcnf 2\n", "wcnf", r"f:2: the header must be"),
        ("p wcnf 99999999999 0\n", "wcnf", r"f:1: .* more than the limit"),
    ],
)
def test_refusals_give_the_line_and_the_cause(text, kind, message):
    with pytest.raises(QuboError, match=message):
        wcsp.parse(text, kind, "f")


@pytest.mark.parametrize(("text", "kind"), [(random_wcsp(1), "wcsp"), (random_wcnf(1), "wcnf")], ids=["wcsp", "wcnf"])
def test_every_cut_is_noticed_and_every_mutation_is_handled(text, kind):
    words, random = text.replace("\n", " \n").split(" ")[:-1], Random(0)
    for length in range(len(words)):
        with pytest.raises(QuboError):
            wcsp.parse(" ".join(words[:length]), kind)
    for _ in range(300):
        mutated = words.copy()
        mutated[random.randrange(len(words))] = random.choice(["", "-1", "-2", "0", "1", "7", "h", "x", "9" * 30, "-0"])
        with suppress(QuboError, Infeasible):
            problem_of(wcsp.parse(" ".join(mutated), kind), Options(formulation=random.choice(["auto", "ilp", "ccg"])))


@needs_toulbar2
@pytest.mark.parametrize("arity", [1, 2, 3, 4])
def test_a_reused_table_with_another_default_is_read_as_toulbar2_reads_it(tmp_path, arity):
    first, second = (" ".join(map(str, range(start, start + arity))) for start in (0, arity))
    text = f"a {2 * arity} 2 2 99\n{'2 ' * 2 * arity}\n-{arity} {first} 5 1\n{'0 ' * arity}9\n{arity} {second} 1 -1\n"
    (tmp_path / "a.wcsp").write_text(text)
    assert enumerated_optimum(wcsp.parse(text, "wcsp")) == toulbar2_optimum(tmp_path / "a.wcsp")
