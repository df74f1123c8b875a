"""Run a study's jobs on a Dask cluster."""

import logging
import pickle
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any

from swopt import __version__
from swopt.errors import InputError
from swopt.execution.executor import Found, Job
from swopt.formats.extras import require

_CONNECT_S, _WORKER_WAIT_S = 5.0, 30.0
# Workers ask this often whether to stop, and then have this long to hand over their best plans.
_POLL_S, _GRACE_S = 0.2, 0.7


class DaskExecutor:
    """Sends jobs to the scheduler at an address. Dask runs a lost worker's jobs again."""

    def __init__(self, address: str) -> None:
        self._dask = require("distributed", "dask")
        self._address = address
        try:
            self._client = self._dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cluster={address} is no Dask scheduler in reach: {error}") from error
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_WAIT_S)
        except TimeoutError as error:
            self.close()
            raise InputError(f"cluster={address} has no workers; start one.") from error
        self.workers = self._count_threads()

    def close(self) -> None:
        """Leave the cluster, which goes on running."""
        # Closing a client that has lost its scheduler logs tracebacks, over our own message.
        with self._dask.utils.silence_logging_cmgr(logging.CRITICAL):
            self._client.close()

    def run(self, jobs: Sequence[Job], stop: threading.Event) -> Iterator[tuple[int, Found]]:
        """Yield each job's index and result as it ends."""
        halt = self._dask.Event(f"swopt-stop-{uuid.uuid4().hex}", self._client)
        waiting = enumerate(jobs)
        running: dict[Any, int] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        deadline = None
        try:
            self.workers = self._count_threads()  # Workers come and go.
            while deadline is None or time.monotonic() < deadline:
                if deadline is None and stop.is_set():
                    halt.set()
                    deadline = time.monotonic() + _GRACE_S
                # A few jobs ahead keep the workers busy without holding all in memory twice.
                if (
                    not deadline
                    and len(running) < 2 * self.workers
                    and (job := next(waiting, None))
                ):
                    future = self._submit(job[1], halt.name)
                    future.add_done_callback(ended.put)
                    running[future] = job[0]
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
        except (CancelledError, OSError, self._dask.KilledWorker) as error:
            cause = str(error).partition("\n")[0].rstrip(".")
            raise InputError(
                f"cluster={self._address} failed: {cause}. Finished feeders are kept: run again "
                "with resume=true and the same output_dir."
            ) from error
        finally:
            if running and self._client.status == "running":
                halt.set()

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values()) or 1

    def _submit(self, job: Job, halt: str) -> Any:
        # Pickled here, so that a worker that lacks a class fails the job with a plain message.
        payload = require("cloudpickle", "dask").dumps(job)
        return self._client.submit(_work, payload, halt, __version__, pure=False)


def _work(payload: bytes, halt: str, version: str) -> Found:
    from distributed import Event

    if version != __version__:
        raise InputError(f"A worker has swopt {__version__}, not {version}; install the same.")
    try:
        job = pickle.loads(payload)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"A worker cannot load a job: {error}. Put plug-ins on every worker's PYTHONPATH."
        ) from error
    event, asked, halted = Event(halt), 0.0, False

    def stopped() -> bool:
        nonlocal asked, halted
        if not halted and time.monotonic() > asked + _POLL_S:
            halted, asked = event.is_set(), time.monotonic()
        return halted

    return job(stopped)
