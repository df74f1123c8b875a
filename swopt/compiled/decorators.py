"""Decorators that compile hot loops with numba, and keep the compiled code safely.

Compiled functions here allocate nothing, so reference counting is off (`_nrt=False`): with it,
passing a tuple of arrays costs more than scoring a plan.
"""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.types import unliteral

from swopt.clock import working_clock

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_digests: dict[str, str] = {}


def inner(function: Function) -> Function:
    """Mark a function that only compiled code calls."""
    return _internal(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Mark a function that only compiled code calls, and that costs less than a call would."""
    return _internal(function, forceinline=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use. It runs without the GIL."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if hasattr(compiled, "_compile_for_args"):
        compiled._compile_for_args = partial(_interruptibly, compiled._compile_for_args)
    root = _cache_root()
    if root is not None and hasattr(compiled, "enable_caching"):
        # numba notices an edit to the function's own file only, and would go on running the old
        # code of callees in other files. A folder named by all their sources rules that out.
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(root / _digest(function))
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = previous
    return compiled


def _interruptibly(compile_for: Callable[..., Any], *args: Any) -> Any:
    """Compile away from the main thread, which inside LLVM would hear Ctrl-C late or never."""
    if threading.current_thread() is not threading.main_thread():
        with working_clock.paused():
            return compile_for(*args)
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(compile_for(*args))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    while not wait([outcome], timeout=0.05).done:
        pass
    return outcome.result()


def _internal(function: Function, **options: bool) -> Function:
    _digest(function)
    compiled = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    if hasattr(compiled, "get_call_template"):
        # Otherwise each constant argument, such as 0 or False, compiles a copy of its own.
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return compiled


def _digest(function: Callable[..., Any]) -> str:
    """Digest the function's file and the files of all compiled code that it imports."""
    if function.__module__ not in _digests:
        imported = {str(getattr(item, "__module__", "")) for item in function.__globals__.values()}
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        digest.update(Path(__file__).with_name("reference_passing.py").read_bytes())
        for module in sorted(imported & _digests.keys()):
            digest.update(_digests[module].encode())
        _digests[function.__module__] = digest.hexdigest()[:16]
    return _digests[function.__module__]


@cache
def _cache_root() -> Path | None:
    """Return the first folder for compiled code that this user owns and can write."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    places: tuple[Callable[[], Path], ...] = (
        lambda: Path(os.environ["NUMBA_CACHE_DIR"]) / "swopt",
        lambda: Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "swopt",
        lambda: Path(tempfile.gettempdir()) / f"swopt-{user}",
    )
    for place in places:
        with suppress(KeyError, OSError, RuntimeError):
            folder = place()
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if folder.stat().st_uid == user:
                return folder
    return None
