"""What the clients of KEGG and of the data repositories share."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TypeVar
from urllib.parse import urlsplit

import requests

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = (10, 60)  # to connect, and between bytes
LONGEST_PAUSE_SECONDS = 60  # whatever a server asks for

Result = TypeVar("Result")


class Unreachable(Exception):
    """Every attempt failed. The text says how the last one did."""


def is_web_address(url: str) -> bool:
    """Whether the text is a well-formed http or https address."""
    try:
        address = urlsplit(url)
        return address.scheme in ("http", "https") and bool(address.hostname) and address.port != 0
    except ValueError:
        return False


def shows_its_end(reply: requests.Response) -> bool:
    """Whether the reply would fail if cut short. One that just ends when the connection does would look whole."""
    return "Content-Length" in reply.headers or "chunked" in reply.headers.get("Transfer-Encoding", "")


def with_retries(attempt: Callable[[], Result], pauses: Sequence[float], subject: str) -> Result:
    """Call `attempt`, and again after each pause (in seconds) for as long as it raises an error of requests."""
    for pause in (*pauses, None):
        try:
            return attempt()
        except requests.RequestException as error:
            # The libraries' own texts for broken connections run to several lines.
            fault = str(error) if isinstance(error, requests.HTTPError) else type(error).__name__
            requested = _requested_pause(error.response)
        if pause is not None:
            seconds = max(pause, requested)
            log.debug("%s: %s; trying again in %g s.", subject, fault, seconds)
            time.sleep(seconds)
    raise Unreachable(fault)


def _requested_pause(reply: requests.Response | None) -> int:
    seconds = "" if reply is None else reply.headers.get("Retry-After", "")
    return min(int(seconds), LONGEST_PAUSE_SECONDS) if seconds.isdecimal() else 0
