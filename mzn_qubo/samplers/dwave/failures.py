"""What went wrong with D-Wave's service, in the user's terms, with the way out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from mzn_qubo.errors import QuboError
from mzn_qubo.samplers.dwave.secrecy import scrubbed
from mzn_qubo.samplers.process.waiting import Halted

T = TypeVar("T")

NO_TOKEN = (
    "no D-Wave API token is configured.\n"
    "Run `dwave config create`, or set DWAVE_API_TOKEN. Without an account, use --sampler anneal."
)
_REJECTED = "D-Wave rejected the API token.\nCopy it again from Leap, into `dwave config create` or DWAVE_API_TOKEN."
_NO_SOLVER = (
    "{wanted} is available to this account.\n`dwave solvers --list` shows those that are: give one to --dwave-solver."
)
_OFFLINE = "the D-Wave solver is offline.\nTry again later, or choose another with --dwave-solver."
_TIMEOUT = (
    "D-Wave did not answer in time.\n"
    "Try again later, or raise request_timeout or polling_timeout in Ocean's configuration file."
)
_DROPPED = "the connection to D-Wave failed.\nCheck the network and any proxy with `dwave ping`, then run again."
_UPLOAD = "the problem could not be uploaded to D-Wave.\nCheck the network with `dwave ping`, then run again."
_CANCELLED = "the problem was cancelled at D-Wave, from outside this run.\nRun again."
_FAILED = "D-Wave could not solve the problem: {detail}\nCheck --sampler-params, or try again."
_QUOTA = "D-Wave refused the problem: {detail}\nSee the account's remaining time on Leap's dashboard."
_OUT_OF_QUOTA = "insufficient remaining solver access time"
_CONFIGURATION = "Ocean's configuration cannot be used: {detail}\nCheck it with `dwave config inspect`."
_OTHER = "D-Wave's service failed: {detail}\nCheck the account and the endpoint with `dwave ping`, or try again later."

# By the name of the error's class or of its nearest base class, so that four libraries need not be imported.
_MESSAGES = {
    "ResourceAuthenticationError": _REJECTED,
    "SolverNotFoundError": _NO_SOLVER,
    "SolverOfflineError": _OFFLINE,
    "PollingTimeout": _TIMEOUT,
    "RequestTimeout": _TIMEOUT,
    "Timeout": _TIMEOUT,
    "TimeoutError": _TIMEOUT,
    "ConnectionError": _DROPPED,
    "ChunkedEncodingError": _DROPPED,
    "ProblemUploadError": _UPLOAD,
    "CanceledFutureError": _CANCELLED,
    "SolverFailureError": _FAILED,
    "ConfigFileError": _CONFIGURATION,
    "RequestError": _OTHER,
}


def explained(work: Callable[[], T], wanted: str = "no such solver", *, configuring: bool = False) -> T:
    """Do work with Ocean's client, and turn whatever it raises into a `QuboError`."""
    try:
        return work()
    except (QuboError, Halted, ImportError, MemoryError):
        raise
    except Exception as error:
        known = (_MESSAGES[kind.__name__] for kind in type(error).__mro__ if kind.__name__ in _MESSAGES)
        template = next(known, _CONFIGURATION if configuring else _OTHER)
        if _OUT_OF_QUOTA in str(error):
            template = _QUOTA
        detail = " ".join(scrubbed(str(error)).split())[:300] or type(error).__name__
    # Raised out here, it has no link to the original, whose request holds the token.
    raise QuboError(scrubbed(template.format(detail=detail, wanted=wanted)))


def refused(error: Exception, future: Any) -> bool:
    """Whether D-Wave said that it would not run the problem. After any other failure it may have been charged."""
    from dwave.cloud.exceptions import SolverFailureError

    turned_away = isinstance(error, SolverFailureError) or 400 <= (getattr(error, "error_code", None) or 0) < 500
    return _OUT_OF_QUOTA in str(error) or (turned_away and future.id is None)
