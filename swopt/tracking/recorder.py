"""The process that talks to MLflow. It reads orders, one JSON line each, and answers likewise.

It opens a run, logs what it is sent, and ends after the last order. If its input ends first, or it
is told to terminate, it marks the run as killed.
"""

import gc
import json
import logging
import os
import shutil
import signal
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, cast

from swopt.formats.tables.writing import atomic

# MLflow's own defaults would retry a dead server for minutes.
_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
# MLflow loads these only if it can, for data sets and models. They would take 100 MB.
_UNUSED = ("pandas", "scipy", "sklearn")
# Tells MLflow's UI that the experiment holds runs, and not traces.
_EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}
_LOCK_WAIT_S = 3.0
_LONGEST_PARAM = 6000


def main() -> None:
    """Serve one run."""
    answers = os.dup(1)
    os.dup2(2, 1)  # Whatever a library prints must not pass for an answer.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    logging.disable()
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    sys.modules.update(cast(Any, dict.fromkeys(_UNUSED)))
    gc.disable()  # Collecting would slow MLflow's import, and free next to nothing.

    def answer(**content: object) -> None:
        with suppress(OSError):
            os.write(answers, f"{json.dumps(content)}\n".encode())

    threading.Thread(target=_beat, args=[answer], daemon=True).start()
    try:
        _serve((json.loads(line) for line in sys.stdin if line.endswith("\n")), answer)
    except Exception as error:
        answer(error=str(error) or type(error).__name__)
    finally:
        os._exit(0)  # Unloading MLflow takes half a second.


def _beat(answer: Callable[..., None]) -> None:
    """Answer while this process computes, so that a busy machine is not taken for a dead store."""
    while True:
        spent = time.process_time()
        time.sleep(0.25)
        if time.process_time() > spent + 0.002:
            answer()


def _serve(orders: Iterator[dict[str, Any]], answer: Callable[..., None]) -> None:
    from mlflow import MlflowClient
    from mlflow.entities import Metric, Param

    order = next(orders)
    address = order["address"]
    _prepare(address)
    client = MlflowClient(address)
    experiment = _experiment(client, order["experiment"])
    run = client.create_run(experiment, order["time_ms"], order["tags"], order["name"]).info.run_id
    status = None
    try:
        params = [Param(key, value[:_LONGEST_PARAM]) for key, value in order["params"].items()]
        client.log_batch(run, params=params)
        answer(run=run)
        for order in orders:
            _prepare(address)
            # The status goes first: after Ctrl-C there may be no time for the rest.
            if order["status"]:
                client.set_terminated(run, order["status"], order["time_ms"])
                status = order["status"]
            rows = order.get("metrics", ())
            metrics = [Metric(key, value, order["time_ms"], step) for key, value, step in rows]
            for start in range(0, len(metrics), 1000):
                client.log_batch(run, metrics=metrics[start : start + 1000])
                answer()
            if order.get("last"):
                answer(closed=True)
                for path, folder in order["files"]:
                    client.log_artifact(run, path, folder or None)
                    answer()
                answer(done=True)
                return
    except SystemExit:
        pass
    if status is None:
        client.set_terminated(run, "KILLED")


def _experiment(client: Any, name: str) -> str:
    from mlflow.exceptions import MlflowException

    if found := client.get_experiment_by_name(name):
        return found.experiment_id
    try:
        return client.create_experiment(name, tags=_EXPERIMENT_TAGS)
    except MlflowException:
        # Another run may have made it meanwhile.
        if found := client.get_experiment_by_name(name):
            return found.experiment_id
        raise


def _prepare(address: str) -> None:
    """Make a SQLite store if there is none, and fail soon if it is locked or damaged."""
    if not address.startswith("sqlite:///"):
        return
    path = Path(address.removeprefix("sqlite:///").partition("?")[0])
    if not path.exists():
        _create(path)
    with closing(sqlite3.connect(path, timeout=_LOCK_WAIT_S)) as store:
        store.execute("BEGIN IMMEDIATE")
        store.execute("SELECT count(*) FROM sqlite_master")


def _create(path: Path) -> None:
    """Build the store aside and link it in whole, so that no rival or kill leaves half of one."""
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built = Path(folder, "new.db")
        MlflowClient(f"sqlite:///{built.as_posix()}").get_experiment("0")
        with suppress(FileExistsError), atomic(path) as beside:
            shutil.copyfile(built, beside)
            with suppress(OSError):
                os.link(beside, path)
            # Only on a file system without links is the store still to be moved into place.
            if path.exists():
                raise FileExistsError
