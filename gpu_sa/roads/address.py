"""A server's URL. Anything in it but the host and the port may be a credential."""

import re
from base64 import b64encode
from urllib.parse import quote, unquote, unquote_to_bytes, urlsplit

from gpu_sa.model.errors import InputError

_SHORTEST_SECRET = 4  # Blanking shorter words would garble a message, and hide nothing.


def is_url(roads: object) -> bool:
    """Also a mistyped one, whose password a message about a missing file would repeat."""
    return isinstance(roads, str) and bool(re.search(r"\w\w:/|://|:[^/\\]*@|\?.*=|\w:\d+/", roads))


class Address:
    """Prints without its credentials. `identity` has all that may choose a map, to be hashed."""

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url.strip())
            self.host, self.port = (parts.hostname or "").encode("idna").decode(), parts.port
            # With a bare / or # in a password, the text before it would pass for the host.
            valid = parts.scheme in ("http", "https") and url.count("@") == parts.netloc.count("@")
        except ValueError:
            valid = False
        if not valid or not re.fullmatch(r"[\w.:%-]+", self.host):
            raise InputError(
                "roads: a server's URL reads http://HOST:PORT or https://USER:PASSWORD@HOST/PATH. "
                "Percent-encode any @, /, ? or # in a password or a key"
            )
        self.is_secure = parts.scheme == "https"
        self._origin = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        self._path = quote(parts.path.rstrip("/"), safe="/%:+,;=")
        self._query = quote(parts.query, safe="/%:+,;=&")
        self.identity = f"{self._origin}{self._path}?{self._query}"
        user, password = parts.username or "", parts.password or ""
        token = b64encode(unquote_to_bytes(f"{user}:{password}")).decode()
        self.headers = {"Authorization": f"Basic {token}"} if user or password else {}
        values = [pair.split("=", 1)[-1] for pair in self._query.split("&")]
        words = [token, user, password, *values, *self._path.split("/")]
        self._secrets = {*words, *map(unquote, words)}

    def __str__(self) -> str:
        return self._origin + ("/..." if self._path else "")

    def target(self, path: str, query: str = "") -> str:
        """What follows the host in a request."""
        return f"{self._path}/{path}?{'&'.join(filter(None, (query, self._query)))}".rstrip("?")

    def without_secrets(self, text: str) -> str:
        """A server's message may repeat the request."""
        for secret in sorted(self._secrets, key=len, reverse=True):
            if len(secret) >= _SHORTEST_SECRET:
                text = text.replace(secret, "...")
        return text
