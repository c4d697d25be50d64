"""An OpenStreetMap extract, which OSRM turns into a graph once and then searches in our process."""

import atexit
import gc
import hashlib
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import cache, partial
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from gpu_sa.model.distances import Floats
from gpu_sa.model.errors import BackendError, InputError
from gpu_sa.model.messages import quoted
from gpu_sa.roads.cache import entry_folder, make_private, unwritable
from gpu_sa.roads.osrm import Osrm, refusal
from gpu_sa.roads.progress import working_on
from gpu_sa.roads.router import Profile, Router

_log = logging.getLogger(__name__)

_PYTHON = sys.version_info[:2]
_SUFFIXES = (".pbf", ".osm", ".osm.bz2")
_TRUCK = Path(__file__).with_name("truck.lua")
_GRAPH, _CHECKSUM = "map.osrm", "checksum"
_MOST_PLACES = 500  # Ctrl-C waits for a table to end.
_ABANDONED_SECONDS = 24 * 3600


def osrm_version() -> str:
    try:
        return metadata.version("osrm-bindings")
    except metadata.PackageNotFoundError:
        too_old = ", which needs Python 3.12 or later, and this is {}.{}".format(*_PYTHON)
        raise InputError(
            "a map file needs OSRM: install gpu-sa with the extra roads"
            f"{too_old if _PYTHON < (3, 12) else ''}. A server's URL needs neither"
        ) from None


@cache
def load_osrm() -> Any:
    # The command freezes its objects to exit sooner, and the bindings would report them as leaks.
    atexit.register(gc.unfreeze)
    try:
        return import_module("osrm")
    except ImportError as error:
        raise BackendError(f"OSRM is installed, but does not load: {error}") from None


class Extract:
    def __init__(self, name: str, profile: Profile) -> None:
        self.name, self.profile, self._path = name, profile, Path(name).absolute()
        self._suffix = next(filter(name.lower().endswith, _SUFFIXES), None)
        if self._suffix is None:
            raise InputError(
                f"{name}: roads come from an OpenStreetMap extract, whose name ends in .osm.pbf, "
                ".osm or .osm.bz2, or from a server, whose URL begins with http:// or https://"
            )
        try:
            self.identity = f"{_digest(self._path, _TRUCK)} {osrm_version()}"
        except OSError as error:
            raise InputError(f"{name}: cannot be read: {error.strerror}") from None

    def router(self, anchors: Floats) -> Router:
        osrm = load_osrm()
        graph = entry_folder(self.identity, self.profile) / "graph"
        if not _is_intact(graph):
            try:
                self._build(Path(osrm.__path__[0]), graph)
            except OSError as error:
                raise InputError(f"{self.name}: {unwritable(error)}") from None
        engine = osrm.OSRM(storage_config=str(graph / _GRAPH), use_shared_memory=False)
        return Osrm(self.name, partial(self._send, osrm, engine), anchors, _MOST_PLACES)

    def _send(
        self, osrm: Any, engine: Any, service: str, coordinates: object, options: dict[str, Any]
    ) -> Any:
        parameters = getattr(osrm, f"{service.title()}Parameters")
        try:
            return _plain(
                osrm,
                getattr(engine, service.title())(parameters(coordinates=coordinates, **options)),
            )
        except RuntimeError as error:  # It reads "Code - message".
            raise refusal(str(error).split(" - ")[0])(f"{self.name}: OSRM says {error}") from None

    def _build(self, package: Path, graph: Path) -> None:
        """Beside its place, so that no other run ever sees half a graph."""
        _log.info("Building the %s's graph of %s. This happens once.", self.profile, self.name)
        make_private(graph.parent)
        for other in graph.parent.glob("building-*"):
            if time.time() - other.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
        with (
            tempfile.TemporaryDirectory(prefix="building-", dir=graph.parent) as scratch,
            working_on("Building the roads") as report,
        ):
            # OSRM's programs take no path with a blank in it, so all get plain, relative names.
            (built := Path(scratch, "graph")).mkdir()
            map_, base = f"map{self._suffix}", f"graph/{_GRAPH}"
            _link_or_copy(self._path, Path(scratch, map_))
            Path(scratch, "profile.lua").write_text(f'return require("{self.profile}")')
            self._run(package, scratch, "extract", map_, "-p", "profile.lua", "-o", base)
            report(0.5)
            self._run(package, scratch, "contract", base)
            (built / _CHECKSUM).write_text(_checksum(built))
            if not _is_intact(graph):  # Another run may have been quicker.
                shutil.rmtree(graph, ignore_errors=True)
                built.rename(graph)

    def _run(self, package: Path, folder: str, step: str, *arguments: str) -> None:
        """Not through `python -m osrm`, whose child would outlive an interruption."""
        libraries = package.with_name("osrm_bindings.libs")  # Windows looks for them on PATH.
        paths = {
            "LUA_PATH": f"{package}/share/profiles/?.lua;{_TRUCK.parent}/?.lua",
            "PATH": f"{libraries}{os.pathsep}{os.environ.get('PATH', '')}",
        }
        command = [f"{package}/bin/osrm-{step}", "--verbosity", "ERROR", *arguments]
        done = subprocess.run(command, cwd=folder, env=os.environ | paths, capture_output=True)
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip()
            raise InputError(
                f"{self.name}: OSRM could not build a graph for a {self.profile}. The file may be "
                "damaged, have no such roads, or be too large for this machine. "
                + (f"It says {quoted(said, 300)}" if said else f"Its status is {done.returncode}")
            )


def _link_or_copy(path: Path, link: Path) -> None:
    try:
        link.symlink_to(path)
    except OSError:  # Windows lets few users make links.
        shutil.copyfile(path, link)


def _digest(*paths: Path) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _checksum(graph: Path) -> str:
    return _digest(*sorted(graph.glob(f"{_GRAPH}*")))


def _is_intact(graph: Path) -> bool:
    """OSRM trusts its files: a damaged one would crash it, or give wrong legs."""
    try:
        return (graph / _CHECKSUM).read_bytes() == _checksum(graph).encode()
    except OSError:
        return False


def _plain(osrm: Any, value: Any) -> Any:
    """As the same answer would be in JSON."""
    if isinstance(value, osrm.Object):
        return {key: _plain(osrm, value[key]) for key in value}
    return [_plain(osrm, each) for each in value] if isinstance(value, osrm.Array) else value
