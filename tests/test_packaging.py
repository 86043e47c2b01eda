"""Builds a wheel from the sdist with no C compiler, and uses it with the sources gone."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile

from tests.conftest import ROOT

ANNEAL = ROOT / "mzn_qubo/samplers/anneal"


def run(*command, cwd, **environment):
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def build(kind, source):
    script = f"from setuptools import build_meta; build_meta.build_{kind}('dist')"
    run(sys.executable, "-c", script, cwd=source, PATH=os.defpath, CC="/no/compiler")
    [archive] = (source / "dist").iterdir()
    return archive


def test_an_install_without_a_compiler_solves_with_neal(tmp_path, examples):
    sources = tmp_path / "sources"
    shutil.copytree(ROOT, sources / "checkout", ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "dist"))
    with tarfile.open(build("sdist", sources / "checkout")) as archive:
        shipped = {name.partition("/")[2] for name in archive.getnames()}
        run("tar", "xf", archive.name, cwd=sources, PATH=os.defpath)
    needed = [path for pattern in ("*.pyx", "*.pxi", "*.h") for path in ANNEAL.rglob(pattern)]
    assert {path.relative_to(ROOT).as_posix() for path in needed} <= shipped

    [unpacked] = sources.glob("mzn?qubo-*")
    wheel = build("wheel", unpacked)
    with zipfile.ZipFile(wheel) as archive:
        assert {"mzn_qubo/py.typed", "mzn_qubo/samplers/anneal/engines/kernel.pyi"} <= set(archive.namelist())

    # The new environment borrows this one's dependencies, but not its editable install.
    venv, bare = tmp_path / "an environment", {"HOME": str(tmp_path), "PATH": os.defpath}
    run(sys.executable, "-m", "venv", "--without-pip", venv, cwd=tmp_path)
    run(
        sys.executable, "-m", "pip", "--python", venv, "install", "--no-deps", "--no-index", wheel, cwd=tmp_path, **bare
    )
    next(venv.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.rmtree(sources)

    run(venv / "bin/mzn-qubo", "install", cwd=tmp_path, **bare)
    assert str(ROOT / "share") not in (tmp_path / ".minizinc/solvers/qubo.msc").read_text()
    done = run(shutil.which("minizinc"), "--solver", "qubo", examples / "queens.mzn", cwd=tmp_path, **bare)
    assert "neal" in done.stderr
    assert done.stdout.startswith("row = [")
