"""Every test here gets a stand-in, and an environment in which Ocean knows of no other address."""

import os
import socket
from functools import cache

import pytest
from dwave.cloud.config import load_config
from dwave.cloud.testing import mocks

from tests.samplers.dwave.standin import TOKEN, StandIn, cqm_solver, hybrid, qpu, stride_solver


@cache
def solvers():
    chips = [qpu("pegasus"), qpu("zephyr", mocks.qpu_zephyr_solver_data, 2)]
    return [*chips, hybrid("hybrid"), cqm_solver(), stride_solver()]


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch, embeddings):
    server = StandIn(solvers())
    for name in list(os.environ):
        if name.startswith("DWAVE_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    # With a file named, Ocean looks for no other: not the user's, the system's or the working folder's.
    configuration = tmp_path / "dwave.conf"
    configuration.write_text("[defaults]\nhttp_retry_total = 1\n")
    environment = {
        "DWAVE_CONFIG_FILE": str(configuration),
        "DWAVE_API_ENDPOINT": f"{server.url}/sapi/",
        "DWAVE_METADATA_API_ENDPOINT": f"{server.url}/metadata/",
        "DWAVE_LEAP_API_ENDPOINT": f"{server.url}/leap/",
        "DWAVE_API_TOKEN": TOKEN,
        "DWAVE_CACHE_ENABLED": "false",
        "XDG_CACHE_HOME": str(embeddings),
        "no_proxy": "*",
    }
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    settings = load_config()
    assert all(settings[f"{kind}endpoint"].startswith(server.url) for kind in ("", "metadata_api_", "leap_api_"))

    resolve, strays = socket.getaddrinfo, []

    def loopback_only(host, *arguments, **named):
        if host != "127.0.0.1":
            strays.append(host)
            raise OSError(f"{host} is not the stand-in")
        return resolve(host, *arguments, **named)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    yield server
    server.stop()
    assert not strays


@pytest.fixture
def configure(tmp_path):
    """Add a line to Ocean's configuration file."""

    def add(line):
        with (tmp_path / "dwave.conf").open("a") as file:
            file.write(f"{line}\n")

    return add


@pytest.fixture(scope="session")
def embeddings(tmp_path_factory):
    """One cache for the tests that are not about it, which saves each a search."""
    return tmp_path_factory.mktemp("cache")
