"""Keeps compiled code on disk. This rests on Numba's internals: if they change, we only compile."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

_PACKAGE = Path(__file__).parents[2]
# All that a compiled function may call, or take a constant or a struct from.
_SOURCES = (
    "cpu/**/*.py",
    "engine/bisection.py",
    "engine/jit/*.py",
    "engine/records.py",
    "engine/rules/*.py",
    "proof/*.py",
)


def cache_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    with suppress(Exception):  # Also where no folder is writable.
        dispatcher._cache = _package_cache()(function)


@cache
def _package_cache() -> type:
    class PackageCache(caching.FunctionCache):  # type: ignore[misc]
        """Numba's own watches the function's file alone, and misses changes to its callees."""

        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                self._turn_to(signature)
                # The public method first imports all of Numba's typing and SciPy's BLAS, a third of
                # a small solve's time. Code that is compiled, and has no runtime, needs neither.
                return self._load_overload(signature, context)
            except Exception:  # A damaged file, or one that names an older release's classes.
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            with suppress(Exception):  # A full disk is no reason to stop.
                self._turn_to(signature)
                super().save_overload(signature, compiled)

        def _turn_to(self, signature: Any) -> None:
            """Each variant has files of its own. Two processes could mix up a shared index."""
            variant = hashlib.sha256(repr(signature).encode()).hexdigest()[:16]
            stamp = self._impl.locator.get_source_stamp(), _digest_of_sources()
            name = f"{self._impl.filename_base}.{variant}"
            self._cache_file = caching.IndexDataCacheFile(self._cache_path, name, stamp)

    return PackageCache


@cache
def _digest_of_sources() -> str:
    paths = sorted(path for pattern in _SOURCES for path in _PACKAGE.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
