"""On a first run, compile the largest kernels in a second process while this one does the rest.

numba compiles one function at a time in a process. The helper has no arguments to go by, so it
takes a kernel's signature from its annotations. An array is of one dimension and 64 bits, unless
`Annotated` gives it a dtype or a number of dimensions. If the helper fails, only time is lost.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pkgutil import resolve_name
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np

from swopt import kept
from swopt.arrays import BoolArray, FloatArray, IntArray
from swopt.clock import working_clock

_DTYPES = {FloatArray: np.float64, IntArray: np.int64, BoolArray: np.bool_}
_helpers: "dict[object, subprocess.Popen[bytes]]" = {}


@contextmanager
def compiling_ahead(kernels: Sequence[Any]) -> Iterator[None]:
    """Have those of the kernels that are not yet kept compiled beside the block."""
    with ExitStack() as started:
        for kernel in kernels if kept.folder() and not numba.config.DISABLE_JIT else ():
            if kernel in _helpers or kernel.signatures:
                continue
            if not kernel._cache.holds(declared_signature(kernel), kernel.targetctx):
                with working_clock.paused(), suppress(OSError):
                    _helpers[kernel] = helper = started.enter_context(_start(kernel))
                    started.callback(helper.kill)
                    started.callback(_helpers.pop, kernel)
        yield


def wait_for_helper(kernel: object) -> None:
    """Return once no helper is at work on a kernel."""
    if (helper := _helpers.get(kernel)) and helper.poll() is None:
        with working_clock.paused():
            helper.wait()


def declared_signature(kernel: Any) -> tuple[Any, ...]:
    """Return numba's types of the arguments that a kernel's annotations describe."""
    hints = get_type_hints(kernel.py_func, include_extras=True)
    return tuple(numba.typeof(_example(hint)) for name, hint in hints.items() if name != "return")


def _example(hint: Any) -> object:
    if hint in (int, float, bool):
        return hint()
    if hasattr(hint, "_fields"):
        return hint(*map(_example, get_type_hints(hint, include_extras=True).values()))
    kind, *details = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    dimensions = next((one for one in details if isinstance(one, int)), 1)
    dtype = next((one for one in details if not isinstance(one, int)), _DTYPES.get(kind))
    return np.empty((0,) * dimensions, dtype)


def _start(kernel: Any) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as ahead; ahead.serve()",
         f"{kernel.__module__}:{kernel.__qualname__}"],
        stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
    )  # fmt: skip


def serve() -> None:
    """Compile and keep the kernel that the command line names, unless the caller ends first."""
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
    gc.set_threshold(100_000)
    kernel = resolve_name(sys.argv[1])
    kernel.compile(declared_signature(kernel))
    os._exit(0)
