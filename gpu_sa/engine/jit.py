"""How we compile with Numba."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from gpu_sa.engine.compilation import compiling

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime, arrays are not reference-counted; nor can compiled code allocate them.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """A step that only compiled code calls."""
    step = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(Function, step)


def entry(function: Function) -> Function:
    """A function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # No folder is writable: compile in each process.
        dispatcher._cache = _PackageCache(function)
    compile_signature = dispatcher._compiler.compile

    def compile_announced(*signature: Any) -> Any:
        with compiling("the CPU code"):
            return compile_signature(*signature)

    dispatcher._compiler.compile = compile_announced
    return cast(Function, dispatcher)


class _PackageCache(FunctionCache):  # type: ignore[misc]
    """Numba's own cache watches the function's file alone, and misses changes to its callees."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _digest_of_sources()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # The public method first imports all of Numba's typing and SciPy's BLAS, a third of a
            # small solve's time. Code that is compiled already, and has no runtime, needs neither.
            return self._load_overload(signature, context)
        except Exception:  # A damaged file, or one that names an older release's classes.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk is no reason to stop.
            super().save_overload(signature, compiled)


@cache
def _digest_of_sources() -> str:
    engine = Path(__file__).parent
    sources = [*sorted((engine.parent / "cpu").glob("*.py")), engine / "records.py", Path(__file__)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
