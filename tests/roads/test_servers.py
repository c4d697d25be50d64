"""Asking a server: tiles, and answers that are slow, failing, cut short or no table."""

import logging
import socket
from base64 import b64decode
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from gpu_sa import BackendError, InputError
from gpu_sa.roads import connection
from gpu_sa.roads import server as servers
from gpu_sa.roads.router import decoded
from tests.roads.places import legs, read, scattered, write_table
from tests.roads.standin import StandIn, expected_legs, reply

PLACES = scattered(12)


def on_tables(answer, when=lambda number: True):
    """A fault of the table service, whose first request finds the places."""
    numbers = count()
    return lambda service: answer if service == "table" and when(next(numbers)) else None


def silent(handler):
    handler.server.closing.wait(5)


def trickling(start):
    def send(handler):
        handler.wfile.write(start)
        for _ in range(250):
            handler.wfile.write(b" ")
            handler.server.closing.wait(0.02)
        handler.server.trickled_to_the_end = True

    return send


@pytest.mark.parametrize("most_places", [100, 7, 1])
def test_the_limit_is_found_and_the_tiles_add_up(server, most_places):
    server.most_places = most_places
    assert legs(PLACES, server.url) == pytest.approx(expected_legs(PLACES))
    assert server.legs_asked == 12 + 12 * 12


def test_a_url_that_is_too_long_counts_as_too_big(server):
    server.fault = lambda service: len(server.requests[-1][1]) > 400 and reply(b"", 414)
    assert legs(PLACES, server.url) == pytest.approx(expected_legs(PLACES))


def test_a_server_that_takes_nothing_is_given_up(server):
    server.most_places = 0
    with pytest.raises(BackendError, match="Too many table coordinates"):
        read(PLACES, server.url)


SETBACKS = {
    "silent": (silent, "no answer came within 0.1 s"),
    "slow body": (trickling(b"HTTP/1.0 200 OK\r\n\r\n"), "no answer came within 0.1 s"),
    "slow headers": (trickling(b"HTTP/1.0 200 OK\r\nServer:"), "no answer came within 0.1 s"),
    "failing": (reply(b"<html>", 503), "failed with HTTP 503"),
    "busy": (reply(b"", 429), "failed with HTTP 429"),
    "hanging up": (lambda handler: None, "cut short"),
    "short of its length": (reply(b" ", Content_Length=99), "cut short"),
    "half a table": (reply(b'{"code":"Ok","durations":[[0,', Content_Length=None), "cut short"),
    "half a chunk": (reply(b"ff\r\n{", Content_Length=None, Transfer_Encoding="chunked"), "cut"),
}


@pytest.mark.parametrize("name", SETBACKS)
def test_a_lasting_setback_ends_after_three_tries(server, monkeypatch, name):
    answer, words = SETBACKS[name]
    if "within" in words:
        monkeypatch.setattr(servers, "ANSWER_SECONDS", 0.1)
    server.fault = on_tables(answer)
    with pytest.raises(BackendError, match=f"^{server.url}: .*{words}.*, in 3 tries$"):
        read(PLACES, server.url)
    assert not hasattr(server, "trickled_to_the_end")
    assert len(server.requests) <= 4


@pytest.mark.parametrize("name", ["failing", "half a table"])
def test_a_passing_setback_costs_nothing(server, name):
    server.fault = on_tables(SETBACKS[name][0], when=lambda number: number % 3 < 2)
    assert legs(PLACES, server.url) == pytest.approx(expected_legs(PLACES))


def test_a_server_may_ask_for_a_pause_but_not_for_ever(server, monkeypatch):
    pauses, asked = [], iter([3, 9999])
    monkeypatch.setattr(connection.time, "sleep", pauses.append)
    server.fault = lambda service: reply(b"", 429, Retry_After=next(asked, 0))
    with pytest.raises(BackendError):
        read(PLACES, server.url)
    assert pauses == [3, 30]


def test_a_port_without_a_server():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(BackendError, match="the connection failed"):
            read(PLACES, f"http://127.0.0.1:{unheard.getsockname()[1]}")


def table_of(cell):
    return {"code": "Ok", "distances": [[0, cell], [1, 0]], "durations": [[0, 1], [1, 0]]}


@pytest.mark.parametrize(
    "content",
    [
        b"<html>Welcome</html>",
        [],
        {"code": "Ok", "durations": [[0, 1], [1, 0]]},
        {"code": "Ok", "distances": [[0, 1]], "durations": [[0, 1]]},
        {"code": "Ok", "distances": [[0, 1], [1]], "durations": [[0, 1], [1, 0]]},
        *map(table_of, ["12", True, [1], -500, 1e30, 10**400]),
    ],
    ids=lambda content: str(content)[:60],
)
def test_an_answer_that_is_no_table(server, content):
    server.fault = on_tables(reply(content), when=lambda number: number > 0)
    with pytest.raises(BackendError, match="its answer is not the table that was asked for"):
        read(PLACES[:2], server.url)


def test_a_slightly_negative_distance_is_0(server):
    server.fault = on_tables(reply(table_of(-0.9)), when=lambda number: number > 0)
    assert sorted(legs(PLACES[:2], server.url)[:, :, 0].flat) == [0, 0, 0, 0.001]


def test_what_was_fetched_before_a_failure_is_kept(server):
    server.most_places = 6
    server.fault = lambda service: len(server.tables) == 4 and reply(b"", 500)
    with pytest.raises(BackendError, match=r"HTTP 500, in 3 tries\. The 108 legs so far are kept"):
        read(PLACES, server.url)
    server.fault, server.tables = lambda service: None, []
    assert legs(PLACES, server.url) == pytest.approx(expected_legs(PLACES))
    assert server.tables == [(6, 6)]


def test_no_redirect_or_proxy_takes_the_places_elsewhere(server, monkeypatch):
    with StandIn() as other:
        monkeypatch.setenv("http_proxy", other.url)
        monkeypatch.setenv("no_proxy", "")
        server.fault = on_tables(reply(b"", 307, Location=f"{other.url}/table"))
        with pytest.raises(BackendError, match=f"redirects to '{other.url}"):
            read(PLACES, server.url)
        assert not other.requests


def test_credentials_reach_the_server_and_nothing_else(server, cli, caplog):
    url = server.url.replace("//", "//alice:s3cret%2Fword@") + "/t0ken?key=k3y-value"
    line = f"solve {write_table(PLACES)} --capacity 4 --iterations 0 --roads {url}"
    caplog.set_level(logging.DEBUG, "gpu_sa")
    solved = cli(f"{line} --json -o plan.json -o plan.html -o plan.geojson --checkpoint state")
    assert solved.json["settings"]["roads"] == f"{server.url}/..."
    for _, path, headers in server.requests:
        assert path.startswith("/t0ken/")
        assert path.endswith("key=k3y-value")
        assert b64decode(headers["Authorization"].split()[1]) == b"alice:s3cret/word"
    inspected = line.replace("solve", "inspect")
    endings = [solved, cli("cache"), cli(inspected), cli(f"{inspected} --json")]
    assert [ending.status for ending in endings] == [0] * 4
    echo = f"{url} s3cret/word"
    write_table(scattered(3, seed=1))
    for answer in reply({"message": echo}, 403), reply(b"", 302, Location=url):
        server.fault = on_tables(answer)
        endings.append(cli(line))
        assert endings[-1].status == 1
    files = [path.read_bytes() for path in Path().rglob("*") if path.is_file()]
    everything = f"{endings} {caplog.text} {files} {list(Path().rglob('*'))}"
    assert not [word for word in ("alice", "s3cret", "t0ken", "k3y") if word in everything]


@pytest.mark.parametrize(
    "url",
    [
        "alice:s3cret@127.0.0.1:{}",
        "127.0.0.1:{}/?key=s3cret",
        "ftp://alice:s3cret@127.0.0.1:{}",
        "http:/alice:s3cret@127.0.0.1:{}",
        "http://127.0.0.1:{}/s3cret@127.0.0.1",
        "http://127.0.0.1:s3cret",
        "http://[s3cret",
    ],
)
def test_a_mistyped_url_is_not_repeated(server, url):
    with pytest.raises(InputError, match="a server's URL reads") as refusal:
        read(PLACES, url.format(server.server_port))
    assert "s3cret" not in str(refusal.value)
    assert not server.requests


def test_osrm_would_ignore_a_profile(server):
    with pytest.raises(InputError, match="would ignore --profile truck"):
        read(PLACES, server.url, profile="truck")


def test_legs_that_valhallas_matrix_overlooks_are_asked_as_routes(server):
    server.is_valhalla = True
    server.overlooked, server.cut_off = {tuple(PLACES[3])}, {tuple(PLACES[5])}
    expected = expected_legs(PLACES)
    expected[5] = expected[:, 5] = np.inf
    expected[5, 5] = 0
    assert legs(PLACES, server.url) == pytest.approx(expected)
    assert sum(service == "route" for service, *_ in server.requests) <= 12 + 2


def test_polylines():
    """The example of Google's description of the format, which has five decimals."""
    points = 10 * decoded("_p~iF~ps|U_ulLnnqC_mqNvxq`@")
    assert points == pytest.approx(np.array([(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)]))
    for damaged in ("", "_p~iF", "_p~iF~ps|U_"):
        with pytest.raises(ValueError):  # noqa: PT011
            decoded(damaged)
