"""A real Dask scheduler and two workers, all on loopback."""

import json
import socket
import subprocess

import psutil
import pytest

from mzn_qubo.batch.cluster import Parcel
from mzn_qubo.batch.runs import read_inputs
from mzn_qubo.cli.main import main

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start_cluster(study, folder):
    quiet = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    contact = folder / "scheduler.json"
    scheduler = study.start(
        "distributed.cli.dask_scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", str(contact), **quiet
    )
    settings = ("--scheduler-file", str(contact), "--nthreads", "1", "--no-nanny", "--local-directory", str(folder))
    workers = [study.start("distributed.cli.dask_worker", *LOOPBACK, *settings, **quiet) for _ in range(2)]
    study.until(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=60)
    return address, scheduler, workers


def test_a_batch_survives_a_lost_worker_and_reports_a_lost_scheduler(study, tmp_path):
    address, scheduler, workers = start_cluster(study, tmp_path)
    study.write("models/m.mzn", 'include "../lib/limit.mzn"; int: n; var 1..n: x; solve maximize x;')
    study.write("lib/limit.mzn", "constraint x <= 5;")
    study.write("n.dzn", "n = 9;")
    study.manifest.write_text(
        "runs: [{model: x.mzn, solver: stub, seeds: [400, 401, 402, 403]}, {model: models/m.mzn, data: n.dzn}]"
    )
    batch = study.start("mzn_qubo", *study.arguments, "--scheduler", address)
    study.until(lambda: len(study.numbers("pids")) == 4)

    # What the workers read is their own copy.
    running = [psutil.Process(pid) for pid in study.numbers("pids")[1::2]]
    assert all(str(study.folder) not in " ".join(process.cmdline()) for process in running)

    workers[0].kill()
    study.until(lambda: len(study.survivors()) == 2, 10)
    study.write("open", "")
    assert batch.wait(60) == 0
    assert sorted((record["seed"], record["status"], record["solution"]) for record in study.records()) == [
        (0, "OPTIMAL_SOLUTION", {"x": 5}),
        *((seed, "SATISFIED", {"x": 1}) for seed in (400, 401, 402, 403)),
    ]

    assert main(study.arguments) == 0
    assert len(study.records()) == 5

    (study.folder / "open").unlink()
    study.stub([404])
    batch = study.start("mzn_qubo", *study.arguments, "--scheduler", address, stderr=subprocess.PIPE, text=True)
    study.until(lambda: 404 in study.numbers("calls"))
    scheduler.terminate()
    _, errors = batch.communicate(timeout=60)
    assert batch.returncode == 1
    assert "lost the Dask scheduler" in errors
    assert "Traceback" not in errors
    assert len(study.records()) == 5


def test_an_address_with_no_scheduler(study, capsys):
    import dask

    study.stub([1])
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        assert main([*study.arguments, "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}"]) == 1
    assert "cannot reach a Dask scheduler" in capsys.readouterr().err
    assert not study.results.exists()


def test_a_linked_model_travels_with_what_its_real_self_includes(study, tmp_path):
    real = study.write("store/real.mzn", 'include "part.mzn";')
    study.write("store/part.mzn", "var 1..2: x;")
    link = study.folder / "link.mzn"
    link.symlink_to(real)
    copies = Parcel.of([link], read_inputs((link,))).unpack(tmp_path / "worker")
    real.unlink()
    assert list(read_inputs(copies).values()) == [b'include "part.mzn";', b"var 1..2: x;"]
