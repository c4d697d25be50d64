"""From the options `roads` and `profile` to a problem's legs."""

import logging
import os
from collections.abc import Sequence

import numpy as np

from gpu_sa.model.arguments import check_choice
from gpu_sa.model.distances import Floats, Metric, checked_distances
from gpu_sa.model.driving import Driving
from gpu_sa.model.errors import InputError
from gpu_sa.model.limits import MAX_MATRIX_CUSTOMERS
from gpu_sa.roads.address import Address, is_url
from gpu_sa.roads.extract import Extract
from gpu_sa.roads.gaps import check_gaps
from gpu_sa.roads.legs import LegTable
from gpu_sa.roads.network import Network, Source
from gpu_sa.roads.router import Profile
from gpu_sa.roads.server import Server
from gpu_sa.roads.tracing import Tracer

_log = logging.getLogger(__name__)


def read_roads(
    roads: str | os.PathLike[str],
    profile: Profile | None,
    ids: Sequence[object],
    coordinates: Floats | None,
    metric: Metric,
) -> tuple[Driving, dict[str, str]]:
    """The legs between the places that `ids` name, and the settings that name their source."""
    if len(ids) - 1 > MAX_MATRIX_CUSTOMERS:
        raise InputError(
            f"--roads takes {MAX_MATRIX_CUSTOMERS:,} places besides the depot, not {len(ids) - 1:,}"
        )
    if coordinates is None or metric not in ("great-circle", "geo"):
        raise InputError(
            "--roads needs each place's latitude and longitude. If columns with other headings "
            "hold them, give --column lat=HEADING --column lon=HEADING"
        )
    source = _source(roads, "car" if profile is None else profile)
    network = Network(
        source, checked_distances(len(ids), coordinates, None, metric, "none").degrees()
    )
    check_gaps(network, ids)
    table = LegTable(network)
    table.complete()
    driving = Driving(table.kilometres(), table.minutes(), Tracer(network))
    if lacking := np.count_nonzero(np.isinf(driving.kilometres)):
        legs = len(ids) * (len(ids) - 1)
        _log.info("%s: %s of the %s legs have no road.", source.name, f"{lacking:,}", f"{legs:,}")
    return driving, {"roads": source.name, "profile": source.profile}


def _source(roads: str | os.PathLike[str], profile: Profile) -> Source:
    check_choice(profile, "profile", Profile)
    if not isinstance(roads, str | os.PathLike):  # Its text might hold a password.
        raise InputError(f"roads must be a file's path or a URL, not a {type(roads).__name__}")
    name = os.fspath(roads)
    if is_url(name) and not os.path.isfile(name):
        return Server(Address(name), profile)
    return Extract(name, profile)
