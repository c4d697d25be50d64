"""HTTP requests with a deadline and a few tries. No redirect or proxy takes them elsewhere."""

import json
import logging
import socket
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from typing import Any, NamedTuple

from gpu_sa.model.errors import BackendError, InputError
from gpu_sa.model.messages import quoted
from gpu_sa.roads.address import Address
from gpu_sa.version import VERSION

_log = logging.getLogger(__name__)

PAUSES = (0.5, 2.0)  # The seconds before the second try and the third.
_LONGEST_PAUSE = 30
_MOST_BYTES = 32 * 2**20
_PASSING_TROUBLES = (408, 429, 500, 502, 503, 504)


class Reply(NamedTuple):
    status: int
    document: Any  # None unless it is JSON.


class _Setback(Exception):
    """A failure that may not happen again. `pause` is how long the server asks us to wait."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


def request(address: Address, target: str, body: object, deadline: float) -> Reply:
    """A GET, or a POST if there is a `body`. Each try has `deadline` seconds."""
    pauses = list(PAUSES)
    while True:
        try:
            return _reply(address, *_exchange(address, target, body, deadline))
        except _Setback as setback:
            cause = address.without_secrets(str(setback))
            if not pauses:
                raise BackendError(f"{address}: {cause}, in {len(PAUSES) + 1} tries") from None
            _log.info("%s: %s. Trying again.", address, cause)
            time.sleep(max(pauses.pop(0), min(setback.pause, _LONGEST_PAUSE)))


def _exchange(
    address: Address, target: str, body: object, deadline: float
) -> tuple[HTTPResponse, bytes]:
    kind = HTTPSConnection if address.is_secure else HTTPConnection
    connection = kind(address.host, address.port or kind.default_port, timeout=deadline)
    headers = {"User-Agent": f"gpu-sa/{VERSION}", **address.headers}
    end = time.monotonic() + deadline
    try:
        with closing(connection):
            connection.connect()
            # The socket's own timeout starts afresh with each byte that trickles in.
            alarm = threading.Timer(end - time.monotonic(), _hang_up, [connection.sock])
            alarm.daemon = True
            alarm.start()
            try:
                if body is None:
                    connection.request("GET", target, headers=headers)
                else:
                    headers["Content-Type"] = "application/json"
                    connection.request("POST", target, json.dumps(body).encode(), headers)
                with connection.getresponse() as response:
                    content = response.read(_MOST_BYTES)
            finally:
                alarm.cancel()
        if time.monotonic() >= end:
            raise TimeoutError
    except (OSError, HTTPException) as error:
        if time.monotonic() >= end:
            raise _Setback(f"no answer came within {deadline:g} s") from None
        if isinstance(error, HTTPException):
            raise _Setback("the answer was cut short, or is not HTTP") from None
        raise _Setback(f"the connection failed: {error.strerror or error}") from None
    return response, content


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)


def _reply(address: Address, response: HTTPResponse, content: bytes) -> Reply:
    if 300 <= response.status < 400:
        raise BackendError(
            f"{address}: it redirects to {_named(response.getheader('Location', ''))}, and places "
            "go only to the URL that was given. If you trust the other, give that"
        )
    if response.status in _PASSING_TROUBLES:
        pause = response.getheader("Retry-After", "")
        cause = f"the server failed with HTTP {response.status}"
        raise _Setback(cause, float(pause) if pause.isdecimal() else 0)
    if len(content) == _MOST_BYTES:
        raise BackendError(f"{address}: its answer is far too long for a table")
    with suppress(ValueError, RecursionError):
        return Reply(response.status, json.loads(content))
    if response.length or content.startswith((b"{", b"[")):
        raise _Setback("the answer was cut short")
    return Reply(response.status, None)


def _named(location: str) -> str:
    try:
        return quoted(str(Address(location)))
    except InputError:
        return "another page"
