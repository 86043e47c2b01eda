"""Keeping the API token out of messages, and out of Ocean's own log."""

from __future__ import annotations

import logging
from typing import Any

_SECRETS: set[str] = set()


def scrubbed(text: str) -> str:
    for secret in sorted(_SECRETS, key=len, reverse=True):
        text = text.replace(secret, "[token]")
    return text


def configured_token() -> str:
    """The token in Ocean's configuration, or "". From here on it is hidden wherever it turns up."""
    from dwave.cloud.config import loaders

    silenced, loaders.logger.disabled = loaders.logger.disabled, True  # It logs what it reads.
    try:
        token = str(loaders.load_config().get("token") or "").strip()
    finally:
        loaders.logger.disabled = silenced
    if token:
        _SECRETS.update({token, repr(token)[1:-1]})
    for name in list(logging.root.manager.loggerDict):
        if name.startswith("dwave."):
            logging.getLogger(name).addFilter(_scrub_record)
    return token


def _scrub_record(record: Any) -> bool:
    record.msg, record.args = scrubbed(record.getMessage()), ()
    if record.exc_info:
        record.exc_text, record.exc_info = scrubbed(logging.Formatter().formatException(record.exc_info)), None
    return True
