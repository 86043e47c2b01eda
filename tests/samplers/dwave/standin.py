"""A stand-in for D-Wave's Solver API, on loopback. It samples what it is sent, and enforces the limits it publishes."""

from __future__ import annotations

import base64
import hashlib
import io
import json
import math
import re
import threading
import time
import uuid
import zlib
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import islice, product
from urllib.parse import parse_qs, unquote, urlsplit

import dimod
import numpy as np
from dwave.cloud.solver import StructuredSolver
from dwave.cloud.testing import mocks
from dwave.optimization import Model
from dwave.optimization.symbols import ListVariable
from dwave.samplers import SimulatedAnnealingSampler

from tests.constrained.enumeration import feasible_samples

TOKEN = "standin-Secret-token"
NO_QUOTA = "Problem not accepted because user has insufficient remaining solver access time in project DEV"
MOST_SAMPLED = 200  # Further reads repeat these, to keep tests quick.
QPU_PARAMETERS = ("num_reads", "annealing_time", "anneal_schedule", "auto_scale", "answer_mode", "label")
REVERSING = ("initial_state", "reinitialize_state")


def qpu(name: str, make=mocks.qpu_pegasus_solver_data, size: int = 4, reverses: bool = True, **properties) -> dict:
    """A chip with every 50th qubit broken."""
    whole = make(size)["properties"]
    broken = set(whole["qubits"][::50])
    return make(
        size,
        name=name,
        qubits=[qubit for qubit in whole["qubits"] if qubit not in broken],
        couplers=[pair for pair in whole["couplers"] if broken.isdisjoint(pair)],
        parameters=dict.fromkeys(QPU_PARAMETERS + REVERSING * reverses, ""),
        max_anneal_schedule_points=12,
        problem_timing_data=mocks.qpu_problem_timing_data("advantage"),
        problem_run_duration_range=[0, 1_000_000],
        **properties,
    )


def hybrid(name: str, **properties) -> dict:
    limits = {
        "maximum_number_of_variables": 1_000_000,
        "maximum_number_of_biases": 200_000_000,
        "minimum_time_limit": [[1, 3.0], [1024, 3.0], [4096, 10.0], [10_000, 40.0], [1_000_000, 600.0]],
    }
    return mocks.hybrid_bqm_solver_data(name=name, **limits | properties)


def cqm_solver(**properties) -> dict:
    return mocks.hybrid_cqm_solver_data(name="cqm", **{"minimum_time_limit_s": 5} | properties)


def stride_solver(**properties) -> dict:
    return mocks.hybrid_nl_solver_data(name="stride", **properties)


class Refusal(Exception):
    """An HTTP status and a message."""


@dataclass
class Problem:
    id: str
    request: dict
    model: dimod.BQM | dimod.CQM | Model
    fault: str | None
    status: str = "PENDING"
    answer: dict | None = None
    states: bytes = b""  # The answer of the Stride solver.
    seconds: float = 0.0  # What it was charged.

    @property
    def params(self) -> dict:
        return self.request["params"]

    def describe(self) -> dict:
        echoed = {key: self.request.get(key) for key in ("type", "solver", "label")}
        return {"id": self.id, "status": self.status, "submitted_on": "2025-01-01T00:00:00Z", **echoed}


class StandIn(ThreadingHTTPServer):
    """`faults` gives the fate of problems by their number: queue, fail, offline, drop, drop-poll or stall.

    With `run` a problem stays IN_PROGRESS until it is cancelled, and with `run-on` even then. The three ways to
    refuse one for lack of quota are `quota` (in the reply), `quota-403` and `quota-failed` (as its status).
    """

    def __init__(self, solvers: list[dict]) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.solvers = {solver["identity"]["name"]: solver for solver in solvers}
        self.faults: dict[int, str] = {}
        self.sweeps = 300
        self.warnings: list[str] = []
        self.delay = 0.0  # Seconds for which each problem is IN_PROGRESS.
        self.on_upload = lambda: None
        self.cancelled_on_new_connection = False
        self.problems: list[Problem] = []
        self.requests: list[str] = []
        self.refusals: list[str] = []
        self.uploads: dict[str, dict] = {}
        self.working = threading.Lock()
        self.queued, self.cancelled, self.over = threading.Event(), threading.Event(), threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.server_port}"

    def stop(self) -> None:
        self.over.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address) -> None:
        """Clients hang up when they are cancelled."""

    def list_solvers(self, _body, _query):
        return list(self.solvers.values())

    def get_solver(self, _body, _query, name):
        if unquote(name) not in self.solvers:
            raise Refusal(404, "Solver does not exist or apitoken does not have access")
        return self.solvers[unquote(name)]

    def submit(self, body, _query):
        replies = []
        for request in json.loads(body):
            solver = self.solvers[request["solver"]["name"]]
            fault = self.faults.get(len(self.problems))
            if fault == "quota-403":
                raise Refusal(403, NO_QUOTA)
            try:
                require(fault != "quota", NO_QUOTA)
                require(set(request["params"]) <= set(solver["properties"]["parameters"]), "unknown parameter")
                model, seconds = getattr(self, f"read_{request['type']}")(request, solver)
            except Refusal as refusal:
                self.refusals.append(refusal.args[1])
                replies.append(dict(zip(("error_code", "error_msg"), refusal.args, strict=True)))
                continue
            problem = Problem(str(uuid.uuid4()), request, model, fault, seconds=seconds)
            self.problems.append(problem)
            if problem.fault == "stall":
                self.over.wait()
            if problem.fault in ("drop", "stall"):
                raise ConnectionAbortedError
            replies.append(problem.describe())
        return replies

    def read_ising(self, request, solver):
        properties, params = solver["properties"], request["params"]
        linear, quadratic = (np.frombuffer(base64.b64decode(request["data"][key]), "<f8") for key in ("lin", "quad"))
        h = {qubit: bias for qubit, bias in zip(properties["qubits"], linear, strict=True) if not math.isnan(bias)}
        pairs = [(p, q) for p, q in properties["couplers"] if p in h and q in h]
        require(len(pairs) == len(quadratic), "the problem is not on the working graph")
        require(within(params.get("num_reads", 1), properties["num_reads_range"]), "num_reads is out of range")
        require(within(params.get("annealing_time", 20), properties["annealing_time_range"]), "bad annealing_time")
        if "initial_state" in params:
            state = params["initial_state"]
            require(params["anneal_schedule"][0] == [0, 1], "an initial state needs a reverse schedule")
            require(len(state) == properties["num_qubits"], "the initial state has the wrong length")
            require(all(state[qubit] in (-1, 1) for qubit in h), "the initial state lacks a qubit")
        if not params.get("auto_scale", True):
            require(all(within(bias, properties["h_range"]) for bias in h.values()), "h is out of range")
            require(all(within(bias, properties["extended_j_range"]) for bias in quadratic), "J is out of range")
        microseconds = StructuredSolver(None, solver).estimate_qpu_access_time(len(h), **params)
        require(within(microseconds, properties["problem_run_duration_range"]), "the problem would run for too long")
        couplings = {pair: bias for pair, bias in zip(pairs, quadratic, strict=True) if bias}
        return dimod.BQM(h, couplings, 0, "SPIN"), microseconds / 1e6

    def uploaded(self, request):
        upload = self.uploads[request["data"]["data"]]
        require("file" in upload, "the upload is incomplete")
        return io.BytesIO(upload["file"])

    def read_cqm(self, request, solver):
        seconds = request["params"]["time_limit"]
        require(seconds >= solver["properties"]["minimum_time_limit_s"], "time_limit is out of range")
        return dimod.CQM.from_file(self.uploaded(request)), seconds

    def read_nl(self, request, solver):
        model = Model.from_file(self.uploaded(request))
        require(len(model.states) <= solver["properties"]["maximum_number_of_states"], "too many states")
        return model, request["params"]["time_limit"]

    def read_bqm(self, request, solver):
        properties, bqm = solver["properties"], dimod.BQM.from_file(self.uploaded(request))
        require(len(bqm) <= properties["maximum_number_of_variables"], "too many variables")
        require(len(bqm) + bqm.num_interactions <= properties["maximum_number_of_biases"], "too many biases")
        least = np.interp(len(bqm), *zip(*properties["minimum_time_limit"], strict=True))
        seconds = request["params"].get("time_limit", least)
        require(within(seconds, (least, 3600 * properties["maximum_time_limit_hrs"])), "time_limit is out of range")
        return bqm, seconds

    def poll(self, _body, query):
        with self.working:
            return [self.advance(self.find(name)) for name in query["id"][0].split(",")]

    def advance(self, problem: Problem) -> dict:
        if problem.fault == "drop-poll":
            raise ConnectionAbortedError
        if problem.status not in ("PENDING", "IN_PROGRESS"):
            pass
        elif problem.fault in ("queue", "run", "run-on"):
            problem.status = "PENDING" if problem.fault == "queue" else "IN_PROGRESS"
            self.queued.set()
            self.cancelled.wait(0.2)
        elif problem.fault:
            problem.status = "FAILED"
            messages = {"offline": "Solver is offline", "quota-failed": NO_QUOTA}
            message = messages.get(problem.fault, f"Internal fault for user {TOKEN}")
            return {**problem.describe(), "error_message": message}
        elif problem.status == "PENDING" and self.delay:
            problem.status = "IN_PROGRESS"
        else:
            time.sleep(self.delay)
            problem.answer = getattr(self, f"run_{problem.request['type']}")(problem)
            problem.status = "COMPLETED"
        return problem.describe()

    def anneal(self, bqm, reads, state=None):
        settings = {"num_reads": reads, "num_sweeps": self.sweeps, "seed": len(self.problems)}
        if state:
            settings |= {"initial_states": [{qubit: state[qubit] for qubit in bqm.variables}] * reads}
            settings |= {"beta_range": (1.2, 10)}
        return SimulatedAnnealingSampler().sample(bqm, **settings)

    def run_ising(self, problem: Problem) -> dict:
        reads = problem.params.get("num_reads", 1)
        result = self.anneal(problem.model, min(reads, MOST_SAMPLED), problem.params.get("initial_state"))
        counts = np.bincount(np.arange(reads) % len(result))
        solver = self.solvers[problem.request["solver"]["name"]]
        return {
            "format": "qp",
            "num_variables": solver["properties"]["num_qubits"],
            "active_variables": packed(list(result.variables), "<i4"),
            "solutions": packed(np.packbits(result.record.sample > 0, axis=1), "u1"),
            "energies": packed(result.record.energy, "<f8"),
            "num_occurrences": packed(counts, "<i4"),
            "timing": {"qpu_access_time": problem.seconds * 1e6},
        }

    def run_bqm(self, problem: Problem) -> dict:
        best = self.anneal(problem.model, 50).truncate(1)
        best.info.clear()
        best.info.update(charge_time=problem.seconds * 1e6, run_time=problem.seconds * 1e6, qpu_access_time=40_000)
        return {"format": "bq", "data": best.to_serializable()}

    def run_cqm(self, problem: Problem) -> dict:
        """Like the real solver, it returns floats, and infeasible samples among the others."""
        cqm = problem.model
        samples = [{label: cqm.lower_bound(label) for label in cqm.variables}, *islice(feasible_samples(cqm), 300)]
        samples = [{label: float(value) for label, value in sample.items()} for sample in samples]
        result = dimod.SampleSet.from_samples_cqm(samples, cqm)
        result.info.update(charge_time=problem.seconds * 1e6, run_time=problem.seconds * 1e6)
        return {"format": "bq", "data": result.to_serializable()}

    def run_nl(self, problem: Problem) -> dict:
        """The best of some random states, to be fetched from a URL."""
        model, random, tries = Model.from_file(self.uploaded(problem.request)), np.random.default_rng(0), 300
        model.states.resize(tries)
        for decision, state in product(model.iter_decisions(), range(tries)):
            if isinstance(decision, ListVariable):
                decision.set_state(state, random.permutation(decision.size()))
            else:
                decision.set_state(
                    state, random.integers(decision.lower_bound(), decision.upper_bound() + 1, decision.size())
                )
        with model.lock():
            best = min(range(tries), key=lambda state: (not model.feasible(state), model.objective.state(state)))
        for decision in model.iter_decisions():
            decision.set_state(0, decision.state(best))
        model.states.resize(1)
        with model.states.to_file() as file:
            problem.states = file.read()
        timing = {"charge_time": problem.seconds * 1e6, "warnings": self.warnings}
        url = f"{self.url}/sapi/problems/{problem.id}/answer/data/"
        return {"format": "binary-ref", "auth_method": "sapi-token", "url": url, "timing": timing, "shape": {}}

    def download(self, _body, _query, name):
        return self.find(name).states

    def find(self, name: str) -> Problem:
        return next(problem for problem in self.problems if problem.id == name)

    def load(self, _body, _query, name):
        return {**self.find(name).describe(), "answer": self.find(name).answer}

    def cancel(self, _body, _query, name):
        problem = self.find(name)
        if problem.status == "IN_PROGRESS":
            if problem.fault == "run":
                problem.status = "CANCELLED"
            raise Refusal(202, "Attempting to cancel problem in progress.")
        if problem.status != "PENDING":
            raise Refusal(409, "Problem has been finished")
        problem.status = "CANCELLED"
        self.cancelled.set()
        return problem.describe()

    def begin_upload(self, body, _query):
        name = str(uuid.uuid4())
        self.uploads[name] = {"size": json.loads(body)["size"], "parts": {}}
        return {"id": name}

    def upload_part(self, body, _query, name, part):
        self.uploads[name]["parts"][int(part)] = body
        return {}

    def upload_status(self, _body, _query, name):
        upload = self.uploads[name]
        parts = [{"part_number": n, "checksum": hashlib.md5(part).hexdigest()} for n, part in upload["parts"].items()]
        return {"status": "UPLOAD_COMPLETED" if "file" in upload else "UPLOAD_IN_PROGRESS", "parts": parts}

    def combine(self, body, _query, name):
        upload = self.uploads[name]
        parts = [part for _, part in sorted(upload["parts"].items())]
        checksum = hashlib.md5(b"".join(hashlib.md5(part).digest() for part in parts)).hexdigest()
        require(json.loads(body)["checksum"] == checksum and sum(map(len, parts)) == upload["size"], "bad upload")
        upload["file"] = b"".join(parts)
        self.on_upload()
        return {}


ROUTES = {
    "GET solvers/remote": StandIn.list_solvers,
    "GET solvers/remote/([^/]+)": StandIn.get_solver,
    "POST problems": StandIn.submit,
    "GET problems": StandIn.poll,
    "GET problems/([^/]+)": StandIn.load,
    "GET problems/([^/]+)/answer/data": StandIn.download,
    "DELETE problems/([^/]+)": StandIn.cancel,
    "POST bqm/multipart": StandIn.begin_upload,
    "PUT bqm/multipart/([^/]+)/part/([0-9]+)": StandIn.upload_part,
    "GET bqm/multipart/([^/]+)/status": StandIn.upload_status,
    "POST bqm/multipart/([^/]+)/combine": StandIn.combine,
}


class Handler(BaseHTTPRequestHandler):
    server: StandIn
    protocol_version = "HTTP/1.1"  # Which keeps connections open.
    disable_nagle_algorithm = True
    answered = 0  # On this connection.

    def respond(self) -> None:
        url, body = urlsplit(self.path), self.body()
        request = f"{self.command} {url.path.removeprefix('/sapi').strip('/')}"
        self.server.requests.append(request)
        if self.command == "DELETE" and not self.answered:
            self.server.cancelled_on_new_connection = True
        self.answered += 1
        try:
            status, reply = 200, self.route(request, body, parse_qs(url.query))
        except Refusal as refusal:
            status, reply = refusal.args[0], dict(zip(("error_code", "error_msg"), refusal.args, strict=True))
        data = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        self.send_response(status)
        self.send_header("Content-Type", self.headers.get("Accept", "").replace("*/*", "application/json"))
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    do_GET = do_POST = do_PUT = do_DELETE = respond

    def route(self, request: str, body: bytes, query: dict):
        if (token := self.headers.get("X-Auth-Token")) != TOKEN:
            raise Refusal(401, f"Invalid token {token}")
        for pattern, action in ROUTES.items():
            if match := re.fullmatch(pattern, request):
                return action(self.server, body, query, *match.groups())
        raise Refusal(404, "Not found")

    def body(self) -> bytes:
        data = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.headers.get("Transfer-Encoding") == "chunked":
            while size := int(self.rfile.readline(), 16):
                data += self.rfile.read(size + 2)[:-2]
            self.rfile.readline()
        return zlib.decompress(data) if self.headers.get("Content-Encoding") == "deflate" else data

    def log_message(self, *_) -> None:
        pass


def require(holds: bool, message: str) -> None:
    if not holds:
        raise Refusal(400, message)


def within(value, limits) -> bool:
    return limits[0] <= value <= limits[1]


def packed(values, dtype: str) -> str:
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()
