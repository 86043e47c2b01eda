"""The manual's commands run, and its reference is complete."""

import json
import os
import re
import shutil
import subprocess
import sys
import textwrap

import pytest

from mzn_qubo.inputs import driver
from mzn_qubo.options import DECLARATIONS
from tests.conftest import ROOT

PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])

# One process for a page, as its Python blocks build on each other and on the files of its shell blocks.
# An `output` block holds lines that the block before it prints, in that order, perhaps among others.
RUN_BLOCKS = """
import contextlib, io, json, subprocess, sys
names = {"__name__": "__main__"}
for language, code in json.loads(sys.argv[1]):
    if language == "sh":
        printed = subprocess.run(["bash", "-ex", "-c", code], check=True, stdout=subprocess.PIPE, text=True).stdout
    elif language == "python":
        with contextlib.redirect_stdout(io.StringIO()) as stream:
            exec(code, names)
        printed = stream.getvalue()
    else:
        lines = map(str.split, printed.splitlines())
        for line in filter(None, code.splitlines()):
            assert line.split() in lines, f"The page shows `{line}`, but this was printed: {printed}"
"""


def blocks(page):
    fences = re.findall(r"^ *```(\w*)\n(.*?)^ *```$", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [(language, textwrap.dedent(code)) for language, code in fences if language in ("sh", "python", "output")]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, tmp_path):
    for folder in ("examples", "benchmarks", "share"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    driver.register(tmp_path / ".minizinc/solvers")
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-c", RUN_BLOCKS, json.dumps(blocks(page))],
        cwd=tmp_path,
        env={**os.environ, "HOME": str(tmp_path), "PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{target.name} has no heading for #{anchor}"


def test_the_readme_shows_the_model_that_it_runs():
    [shown] = re.findall(r"(?s)```minizinc\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert set(shown.splitlines()) <= set((ROOT / "examples/queens.mzn").read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize("option", DECLARATIONS.values(), ids=DECLARATIONS)
def test_each_option_is_listed_with_its_values(option):
    lines = (ROOT / "docs/options.md").read_text(encoding="utf-8").splitlines()
    [row] = [line for line in lines if line.startswith("|") and re.search(f"{option.flag}[ `]", line.split("|")[1])]
    assert [choice for choice in option.kind.choices if f"`{choice}`" not in row] == []
