import http.server
import socket
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from swopt.cli.main import run
from swopt.tracking.address import Tracking
from swopt.tracking.names import metric_names
from swopt.tracking.tracker import Tracker
from tests.command import TWO, summary
from tests.tracking.store import runs

pytestmark = pytest.mark.usefixtures("here")

EVALUATE = (TWO, "task=evaluate", "report=false", "output_dir=out")


def test_rivals_share_a_fresh_store_and_a_lock_costs_only_a_warning(caplog):
    def record(name):
        with Tracker(Tracking()) as tracker:
            tracker.open(name, {}, {})
            if name == "closed":
                tracker.close()

    with ThreadPoolExecutor() as pool:
        list(pool.map(record, ["closed", "left open"]))
    assert {one.name: one.status for one in runs()} == {"closed": "FINISHED", "left open": "FAILED"}
    assert [path.name for path in Path().iterdir()] == ["mlflow.db"]

    with closing(sqlite3.connect("mlflow.db")) as store:
        store.execute("BEGIN EXCLUSIVE")
        assert run(EVALUATE) == 0
    assert "database is locked" in caplog.text


def test_a_damaged_store_costs_only_a_warning_and_is_left_as_it_is(caplog):
    Path("mlflow.db").write_text("not a database" * 100)
    assert run(EVALUATE) == 0
    assert "MLflow cannot record" in caplog.text
    assert summary("out")["feasible"]
    assert Path("mlflow.db").read_text() == "not a database" * 100


def test_a_silent_server_costs_only_a_warning(caplog, monkeypatch):
    monkeypatch.setattr("swopt.tracking.tracker._REQUEST_S", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{silent.getsockname()[1]}")
        assert run(EVALUATE) == 0
    assert "no answer in 0.5 s" in caplog.text


def test_a_stalled_store_holds_up_nothing_until_the_end(caplog):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        stop = threading.Event()
        with Tracker(Tracking(uri=f"http://127.0.0.1:{silent.getsockname()[1]}"), stop) as tracker:
            tracker.open("run", {}, {})
            tracker.log([("more than a pipe holds", 1.0, step) for step in range(50_000)])
            assert tracker.recording
            stop.set()
    assert not caplog.text


def test_credentials_reach_the_server_and_nothing_else(caplog, capfd):
    logins = []

    class Refusing(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            logins.append(self.headers["Authorization"])
            self.send_error(403, "hunter2 is wrong")

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Refusing) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        uri = f"tracking.uri=http://ana:hunter2@127.0.0.1:{server.server_port}"
        status = run([*EVALUATE, uri])
        server.shutdown()
    assert status == run([uri, "--cfg", "job"]) == 0
    assert run([uri.replace("=", " ")]) == run([f"--{uri}"]) == 2
    assert logins[0] == "Basic YW5hOmh1bnRlcjI="
    assert "MLflow cannot record this run at http://***@127.0.0.1" in caplog.text
    files = [path.read_text("latin-1") for path in Path().rglob("*") if path.is_file()]
    assert files and "hunter2" not in "".join([caplog.text, *capfd.readouterr(), *files])


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("postgresql://ana:p@ss/w#rd@db/runs", "postgresql://***@db/runs"),
        ("https://host/path?token=abc&x=1", "https://host/path?***"),
        ("https://host/path?user=ana@b&token=abc", "https://***"),
        ("ana:two words@host:5000", "***@host:5000"),
        ("sqlite:////home/a@b/mlflow.db", "sqlite:////home/a@b/mlflow.db"),
    ],
)
def test_an_address_is_shown_without_secrets(address, shown):
    assert Tracking(uri=address).shown == shown


def test_feeders_get_distinct_metric_names():
    assert metric_names(["São José", "Sao/Jose", "..", "07"]) == [
        "Sao_Jose",
        "Sao_Jose_2",
        "_",
        "07",
    ]
