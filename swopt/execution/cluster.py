"""Run a study's tasks on a Dask cluster."""

import logging
import pickle
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

from swopt import __version__
from swopt.errors import InputError
from swopt.execution.executor import Found, StopSignal, Task
from swopt.execution.parcels import Packer, Parcel
from swopt.formats.extras import require
from swopt.language import say

_CONNECT_S = 5.0
_WORKER_WAIT_S = 30.0
# Workers ask this often whether to stop, and then have this long to hand over their best plans.
_POLL_S = 0.2
_GRACE_S = 0.7
_LARGE_GRAPH_WARNING = "distributed.admin.large-graph-warning-threshold"


class DaskExecutor:
    """Sends tasks to the scheduler at an address. Dask runs a lost worker's tasks again.

    A worker calls `prepare` before it loads a task.
    """

    def __init__(self, address: str, prepare: Callable[[], object] = int) -> None:
        self._dask = require("distributed", "dask")
        self._dumps = require("cloudpickle", "dask").dumps
        self._address = address
        self._prepare = prepare
        self._packer = Packer()
        # By key, the future that holds each of the packer's shared objects.
        self._shared: dict[str, Any] = {}
        try:
            self._client = self._dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                say("cluster={at} is no Dask scheduler in reach: {cause}", at=address, cause=error)
            ) from error
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_WAIT_S)
        except TimeoutError as error:
            self.close()
            raise InputError(say("cluster={at} has no workers; start one.", at=address)) from error
        self.workers = self._count_threads()

    def close(self) -> None:
        """Leave the cluster, which goes on running."""
        # Closing a client that has lost its scheduler logs tracebacks, over our own message.
        with self._dask.utils.silence_logging_cmgr(logging.CRITICAL):
            self._client.close()

    def run(self, tasks: Iterable[Task], stop: StopSignal) -> Iterator[tuple[int, Found]]:
        """Yield each task's index and result as it ends."""
        halt = self._dask.Event(f"swopt-stop-{uuid.uuid4().hex}", self._client)
        waiting = enumerate(tasks)
        running: dict[Any, int] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        deadline = None
        try:
            self.workers = self._count_threads()  # Workers come and go.
            while deadline is None or time.monotonic() < deadline:
                if deadline is None and stop.is_set():
                    halt.set()
                    deadline = time.monotonic() + _GRACE_S
                # A few tasks ahead keep the workers busy without holding all in memory twice.
                if (
                    not deadline
                    and len(running) < 2 * self.workers
                    and (task := next(waiting, None))
                ):
                    future = self._submit(task[1], halt.name)
                    future.add_done_callback(ended.put)
                    running[future] = task[0]
                    continue
                if not running:
                    return
                try:
                    future = ended.get(timeout=0.05)
                except Empty:
                    if self._client.status != "running":
                        raise CancelledError("the scheduler is gone") from None
                    continue
                yield running.pop(future), future.result()
        except (CancelledError, OSError, ImportError, self._dask.KilledWorker) as error:
            raise InputError(_failure(self._address, error)) from error
        finally:
            if running and self._client.status == "running":
                halt.set()

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values()) or 1

    def _submit(self, task: Task, halt: str) -> Any:
        """Send a task as bytes, so that the scheduler needs no swopt and no plug-in."""
        parcel = self._packer.pack(task)
        self._send_shared()
        # `pickle.loads` fills each of these gaps from its `buffers`, which Dask has fetched.
        gaps = {key: pickle.PickleBuffer(b"") for key in parcel.shared}
        call = _Call(_work, (__version__, self._dumps(self._prepare), tuple(parcel), gaps, halt))
        pickled = self._dumps(call, 5, lambda _: False)
        futures = [self._shared[key] for key in gaps]
        return self._client.submit(pickle.loads, pickled, buffers=futures, pure=False)

    def _send_shared(self) -> None:
        """Hold a future for each shared object. The scheduler can give it to any new worker."""
        sent = self._shared
        self._shared = {}
        with require("dask.config", "dask").set({_LARGE_GRAPH_WARNING: "1TB"}):
            for key, packed in self._packer.shared.items():
                is_new = key not in sent
                self._shared[key] = (
                    self._client.submit(bytes, packed, pure=False) if is_new else sent[key]
                )


def _failure(address: str, error: BaseException) -> str:
    cause = str(error).partition("\n")[0].rstrip(".")
    if isinstance(error, ImportError):
        return say(
            "A worker cannot load a task: {cause}. Every worker needs swopt {version}, and your "
            "plug-ins in the same folder as here or on its PYTHONPATH.",
            cause=cause,
            version=__version__,
        )
    return say(
        "cluster={at} failed: {cause}. Finished tasks are kept: run again with resume=true and "
        "the same output_dir.",
        at=address,
        cause=cause,
    )


@dataclass(frozen=True)
class _Call:
    """Unpickles as the result of a call."""

    function: Callable[..., Found]
    arguments: tuple[object, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


def _work(
    version: str, prepare: bytes, parcel: tuple[Any, ...], shared: dict[str, bytes], halt: str
) -> Found:
    from distributed import Event, get_client

    try:
        if version != __version__:
            raise ImportError(f"swopt {__version__}, not {version}")
        pickle.loads(prepare)()
        task = Parcel(*parcel).open(shared)
    except AttributeError as error:
        raise ImportError(error) from error
    # Only this thread can find the worker's client, and others ask whether to stop too.
    event = Event(halt, get_client())
    # Most tasks are over before they need to ask.
    asked = time.monotonic()
    halted = False

    def stopped() -> bool:
        nonlocal asked, halted
        if not halted and time.monotonic() > asked + _POLL_S:
            halted = event.is_set()
            asked = time.monotonic()
        return halted

    return task(stopped)
