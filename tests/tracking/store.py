"""Read an MLflow store's own tables, which spares each test the import of MLflow."""

import sqlite3
from contextlib import closing
from types import SimpleNamespace


def runs(path="mlflow.db"):
    """Return the runs, oldest first. A metric is a list of (step, value)."""
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as store:

        def rows(columns, table, run):
            return store.execute(f"SELECT {columns} FROM {table} WHERE run_uuid = ?", [run])

        found = []
        listed = "SELECT run_uuid, name, status FROM runs ORDER BY start_time"
        for run, name, status in store.execute(listed).fetchall():
            metrics = {}
            for key, step, value in sorted(rows("key, step, value", "metrics", run)):
                metrics.setdefault(key, []).append((step, value))
            params, tags = (dict(rows("key, value", table, run)) for table in ("params", "tags"))
            found.append(
                SimpleNamespace(
                    id=run, name=name, status=status, metrics=metrics, params=params, tags=tags
                )
            )
        return found
