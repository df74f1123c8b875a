"""Drive the recorder's process, and give up on it with a warning when it fails or stalls."""

import json
import logging
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

from swopt.tracking.address import Tracking, redact

# The longest silences: while MLflow loads and makes a store, on a small request, on an upload.
_LOAD_S, _REQUEST_S, _UPLOAD_S = 120.0, 6.0, 30.0
_AFTER_INTERRUPT_S = 0.6
_START = "import sys; sys.path.append(sys.argv[1]); import swopt.tracking.recorder as r; r.main()"
_log = logging.getLogger(__name__)


class Tracker:
    """One MLflow run, as a context. MLflow starts to load on entry, while the caller works on.

    A run that is still open on exit is marked killed after Ctrl-C, and otherwise failed.
    """

    def __init__(self, tracking: Tracking, stop: threading.Event | None = None) -> None:
        self.run_id: str | None = None
        self._tracking = tracking
        self._stop = stop or threading.Event()
        self._process: subprocess.Popen[str] | None = None
        self._answers: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        if self._tracking.enabled:
            try:
                # In a session of its own it outlives Ctrl-C and kill -9, to mark the run.
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
                    stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                    text=True, start_new_session=True,
                )  # fmt: skip
                lines = self._process.stdout
                threading.Thread(target=self._listen, args=[lines], daemon=True).start()
            except OSError as error:
                self._give_up(str(error))
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _: object, __: TracebackType | None
    ) -> None:
        if kind is KeyboardInterrupt:
            self._stop.set()
        if self.run_id:
            self.close("KILLED" if self._stop.is_set() else "FAILED")
        self._end()

    def open(self, name: str, params: Mapping[str, str], tags: Mapping[str, str]) -> None:
        """Start the run, and wait until it exists, so that it can be marked whatever follows."""
        tracking = self._tracking
        self._send(
            address=tracking.address, experiment=tracking.experiment or "swopt",
            name=name, params=params, tags=tags,
        )  # fmt: skip
        self._wait("ready", _LOAD_S)
        self.run_id = self._wait("run", _REQUEST_S)

    def close(
        self,
        status: str,
        metrics: Sequence[tuple[str, float, int]] = (),
        files: Sequence[tuple[str, str]] = (),
    ) -> None:
        """End the run, with rows of (name, value, step) and of (file, folder in the run)."""
        self._send(status=status, metrics=metrics, files=files)
        self._wait("closed", _REQUEST_S)
        self._wait("done", _UPLOAD_S)
        self._end()

    def _listen(self, lines: IO[str]) -> None:
        with lines:
            for line in lines:
                with suppress(ValueError):
                    self._answers.put(json.loads(line))
        self._answers.put({"error": "its process ended early"})

    def _send(self, **order: object) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):  # The reason is among the answers.
                print(json.dumps(order), file=self._process.stdin, flush=True)

    def _wait(self, key: str, patience_s: float) -> Any:
        heard, hurried = time.monotonic(), None
        while self._process:
            now = time.monotonic()
            hurried = hurried or (now if self._stop.is_set() else None)
            if hurried and now > hurried + _AFTER_INTERRUPT_S:
                self._end()
            elif now > heard + patience_s:
                self._give_up(f"no answer in {patience_s:g} s")
            with suppress(queue.Empty):
                answer = self._answers.get(timeout=0.05)
                heard = time.monotonic()
                if key in answer:
                    return answer[key]
                if "error" in answer and self._process:
                    self._give_up(answer["error"])
        return None

    def _give_up(self, reason: str) -> None:
        address = self._tracking.address
        reason = redact(reason, address).strip().partition("\n")[0][:300]
        _log.warning(
            "MLflow cannot record this run at %s (%s). The result is not affected.",
            redact(address), reason,
        )  # fmt: skip
        self._end()

    def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
            process.kill()
            process.wait()
            with suppress(OSError):
                if process.stdin:
                    process.stdin.close()
