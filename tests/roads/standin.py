"""A routing server on 127.0.0.1 that answers as OSRM or Valhalla does, or misbehaves on demand.

Its streets are a grid. A leg goes north or south first, and westwards it is twice as long.
"""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import numpy as np

METRES_A_SECOND = 10


def metres(origin, target):
    north, east = (1e5 * (b - a) for a, b in zip(origin, target, strict=True))
    return round(abs(north) + max(east, -2 * east), 1)


def seconds(origin, target):
    return round(metres(origin, target) / METRES_A_SECOND, 1)


def expected_legs(places):
    points = places.tolist()
    return np.array([[(metres(a, b) / 1000, seconds(a, b) / 60) for b in points] for a in points])


def polyline(points):
    steps = np.diff(np.rint(np.array(points) * 1e6).astype(int), axis=0, prepend=0)
    letters = []
    for step in steps.ravel().tolist():
        bits = ~(step << 1) if step < 0 else step << 1
        while bits >= 32:
            letters.append(chr(95 + bits % 32))
            bits //= 32
        letters.append(chr(63 + bits))
    return "".join(letters)


def reply(content, status=200, **headers):
    """A way to answer. Keywords are headers, with _ for -."""
    data = content if isinstance(content, bytes) else json.dumps(content).encode()

    def send(handler):
        handler.send_response(status)
        for name, value in {"Content_Length": len(data), **headers}.items():
            if value is not None:
                handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(data)

    return send


class StandIn(ThreadingHTTPServer):
    """`fault` sees each request's service, and may return a way to answer in the server's stead."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.is_valhalla, self.most_places = False, 100
        self.fault = lambda service: None
        self.gaps, self.cut_off, self.overlooked = {}, set(), set()
        self.requests, self.tables = [], []
        self.closing = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self.shutdown()
        self.server_close()

    @property
    def legs_asked(self):
        return sum(rows * columns for rows, columns in self.tables)

    def leg(self, a, b):
        if a != b and {a, b} & self.cut_off:
            return None, None
        return metres(a, b), seconds(a, b)

    def as_osrm(self, service, path, query):
        if service == "status":
            return reply({"code": "InvalidUrl", "message": "URL string malformed"}, 400)
        pairs = path.rpartition("/")[2].split(";")
        places = [tuple(map(float, pair.split(",")))[::-1] for pair in pairs]
        if service == "route":
            if set(places) & self.cut_off:
                return reply({"code": "NoRoute"}, 400)
            legs = [
                {"steps": [{"geometry": polyline(half)} for half in pairwise([a, (b[0], a[1]), b])]}
                for a, b in pairwise(places)
            ]
            return reply({"code": "Ok", "routes": [{"legs": legs}]})
        origins, targets = (
            [places[int(at)] for at in query[key][0].split(";")]
            for key in ("sources", "destinations")
        )
        if len(origins) * len(targets) > self.most_places**2:
            return reply({"code": "TooBig", "message": "Too many table coordinates"}, 400)
        self.tables.append((len(origins), len(targets)))
        table = [[self.leg(a, b) for b in targets] for a in origins]
        distances, durations = ([[leg[k] for leg in row] for row in table] for k in (0, 1))
        sources = [{"distance": self.gaps.get(place, 3.5)} for place in origins]
        answer = {"distances": distances, "durations": durations, "sources": sources}
        return reply({"code": "Ok", **answer})

    def as_valhalla(self, service, body):
        def places(key):
            return [(each["lat"], each["lon"]) for each in body[key]]

        def leg(a, b, length, is_found=True):
            far, time = self.leg(a, b) if is_found else (None, None)
            return {length: far and far / 1000, "time": time}

        if service == "status":
            return reply({"version": "3.5.1", "tileset_last_modified": 0})
        if service == "locate":
            edges = [{"correlated_lat": a, "correlated_lon": b} for a, b in places("locations")]
            return reply([{"edges": [edge]} for edge in edges])
        if service == "route":
            if set(places("locations")) & self.cut_off:
                return reply({"error_code": 442, "error": "No path could be found for input"}, 400)
            return reply({"trip": {"summary": leg(*places("locations"), "length")}})
        rows = [
            [leg(a, b, "distance", a not in self.overlooked) for b in places("targets")]
            for a in places("sources")
        ]
        return reply({"sources_to_targets": rows})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        length = int(self.headers.get("Content-Length", 0))
        body = json.loads(self.rfile.read(length) or "null")
        service = url.path.partition("/v1/")[0].rpartition("/")[2]
        server.requests.append((service, self.path, self.headers))
        answer = server.fault(service) or (
            server.as_valhalla(service, body)
            if server.is_valhalla
            else server.as_osrm(service, url.path, parse_qs(url.query))
        )
        with suppress(OSError):  # The client may have hung up.
            answer(self)

    do_POST = do_GET

    def log_message(self, *message):
        pass
