"""Each predicate that our library overrides means what the standard library says, in every context and version.

Gecode enumerates the standard decomposition of the plain call. What the other contexts must give follows from that.
"""

from __future__ import annotations

import itertools
import re
import subprocess

import pytest

from mzn_qubo.inputs import driver, loading
from tests.lowering.enumeration import checked
from tests.minizinc210 import wasm
from tests.share.overrides import CASES
from tests.share.slices import slices

# How the call is used, with p as a free 0/1 variable, and whether that holds given the call's truth.
CONTEXTS = {
    "plain": ("p = 0 /\\ ({})", lambda holds, p: holds and not p),
    "negated": ("p = 0 /\\ not ({})", lambda holds, p: not holds and not p),
    "reified": ("(p = 1) <-> ({})", lambda holds, p: holds == p),
    "half-reified": ("(p = 1) -> ({})", lambda holds, p: holds or not p),
}
ARRAYS = {name: f"case{number}" for number, name in enumerate(CASES)}


def model(context, names):
    """Each case gets an array of its own, of p, a, b and so on."""
    text = 'include "globals.mzn";\n'
    for name in names:
        array, domains = ARRAYS[name], [range(2), *CASES[name].domains]
        items = {letter: f"{array}[{place}]" for place, letter in enumerate("pabcd", 1)}
        text += f"array [1..{len(domains)}] of var -9..9: {array};\n"
        text += "".join(f"constraint {array}[{k}] in {span[0]}..{span[-1]};\n" for k, span in enumerate(domains, 1))
        words = re.split(r"\b", CONTEXTS[context][0].format(CASES[name].call))
        call = "".join(items.get(word, word) for word in words)
        text += f"constraint {call};\n"
    return text


MODELS = {f"{context}.mzn": model(context, CASES) for context in CONTEXTS}
STANDARD = model("plain", [name for name, case in CASES.items() if not case.holds])


def by_installed(folder):
    for name, text in {**MODELS, "standard.mzn": STANDARD}.items():
        (folder / name).write_text(text)
    command = ["--solver", "gecode", "-G", "std", "-c", "-O-", "--output-fzn-to-stdout", str(folder / "standard.mzn")]
    return [driver.ask(*command), *(loading.flatten(folder / name) for name in MODELS)]


def by_wasm(folder):
    ours = [["--solver", "qubo.msc", "--warn-non-authoritative-names", name] for name in MODELS]
    results = wasm.flatten({**MODELS, "standard.mzn": STANDARD}, [["--solver", "standard.msc", "standard.mzn"], *ours])
    for result in results:
        assert result["code"] == 0 and not result["messages"].strip(), result["messages"]
    return [result["flatzinc"] for result in results]


@pytest.fixture(
    scope="module", params=[by_installed, pytest.param(by_wasm, marks=wasm.needs_wasm)], ids=["installed", "2.10"]
)
def flattened(request, tmp_path_factory):
    """FlatZinc by context and then by array. The context `standard` is the plain one without our library."""
    texts = request.param(tmp_path_factory.mktemp("overrides"))
    return dict(zip(["standard", *CONTEXTS], map(slices, texts), strict=True))


def by_gecode(flatzinc):
    printed = subprocess.run(["fzn-gecode", "-a", "-"], input=flatzinc, check=True, capture_output=True, text=True)
    assert printed.stdout.endswith("==========\n")
    return {tuple(map(int, row.split(",")))[1:] for row in re.findall(r"\[(.*)\]", printed.stdout)}


@pytest.mark.parametrize("name", CASES)
def test_an_override_has_the_standard_meaning_in_every_context(name, flattened):
    case, array = CASES[name], ARRAYS[name]
    rows = list(itertools.product(*case.domains))
    true = {row for row in rows if case.holds(*row)} if case.holds else by_gecode(flattened["standard"][array])
    assert 0 < len(true) < len(rows)
    for context, (_, allows) in CONTEXTS.items():
        found = {tuple(solution.values[array]) for solution in checked(flattened[context][array])}
        assert found == {(p, *row) for p in (0, 1) for row in rows if allows(row in true, p)}, context


def test_every_override_has_a_case():
    overridden = {path.stem.removeprefix("fzn_").removesuffix("_reif") for path in driver.library().glob("fzn_*")}
    assert overridden <= CASES.keys()


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        ("not ((x[1] <-> true) -> (false xor (x[2] -> x[1])))", lambda p, q: False),
        ("not (not (x[1] xor true) -> ((x[2] -> x[1]) xor false))", lambda p, q: False),
        ("not (not x[1] -> ((x[2] -> x[1]) xor true))", lambda p, q: not p and not q),
    ],
)
def test_minizinc_drops_no_clause_whose_truth_it_learns_late(formula, holds, tmp_path):
    (tmp_path / "model.mzn").write_text(f"array [1..2] of var bool: x; constraint {formula};")
    found = {tuple(solution.values["x"]) for solution in checked(loading.flatten(tmp_path / "model.mzn"))}
    assert found == {row for row in itertools.product([False, True], repeat=2) if holds(*row)}
