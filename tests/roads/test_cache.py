"""What was asked once is not asked again, and a damaged cache gives no wrong leg."""

import numpy as np
import pytest

from tests.roads.places import legs, read, scattered
from tests.roads.standin import StandIn, expected_legs

PLACES = scattered(30)


def test_a_second_run_asks_for_nothing_in_any_order(server):
    read(PLACES, server.url)
    server.requests.clear()
    some = PLACES[[7, 29, 3, 3, 0]]
    assert legs(some, server.url) == pytest.approx(expected_legs(some))
    assert not server.requests


def test_a_new_customer_asks_only_for_its_own_legs(server):
    read(PLACES[:-1], server.url)
    server.tables.clear()
    assert legs(PLACES, server.url) == pytest.approx(expected_legs(PLACES))
    assert sorted(server.tables) == [(1, 1), (1, 30), (29, 1)]


def test_days_with_different_customers_add_up(server):
    rng, days = np.random.default_rng(1), []
    for _ in range(6):
        days.append(PLACES[rng.permutation(30)[:14]])
        assert legs(days[-1], server.url) == pytest.approx(expected_legs(days[-1]))
    server.requests.clear()
    read(days[0], server.url)
    assert not server.requests


def test_each_server_and_profile_has_its_own(server, cache):
    server.is_valhalla = True
    with StandIn() as other:
        for url in other.url, server.url, f"{server.url}/north", f"{server.url}?map=south":
            read(PLACES[:3], url)
    read(PLACES[:3], server.url, profile="truck")
    read(PLACES[:3], server.url.replace("//", "//alice:word@") + "/")
    assert len(list(cache.iterdir())) == 5


def test_damage_is_never_believed_and_is_mended(server, cache):
    places = PLACES[:8]
    read(places, server.url)
    (path,) = cache.glob("*/*")
    whole, rng = path.read_bytes(), np.random.default_rng(2)
    damaged = [b"", b"no database", whole[:100], whole[: len(whole) // 2], whole[:-1]]
    for at in rng.choice(np.flatnonzero(np.frombuffer(whole, np.uint8)), 40):
        damaged.append(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
    for content in damaged:
        path.write_bytes(content)
        for _ in range(3):
            server.requests.clear()
            assert legs(places, server.url) == pytest.approx(expected_legs(places))
        assert not server.requests


def test_a_cache_that_cannot_be_written_is_one_warning(server, cache, caplog):
    cache.parent.write_text("a file")
    assert legs(PLACES, server.url) == pytest.approx(expected_legs(PLACES))
    assert caplog.text.count("Set GPU_SA_CACHE") == 1


def test_a_user_can_see_and_clear_it(server, cache, cli):
    assert "Nothing is kept" in cli("cache").out
    read(PLACES, server.url)
    (cache / "notes").mkdir()
    size = next(cache.glob("*/*")).stat().st_size
    assert cli("cache --json").json == {
        "format_version": 1,
        "folder": str(cache),
        "entries": [{"roads": server.url, "profile": "car", "bytes": size}],
        "cleared": False,
    }
    assert server.url in cli("cache --clear").out
    assert [path.name for path in cache.iterdir()] == ["notes"]
