import os
import sys

import pytest

# No test may reach a tracking server that the developer has configured.
for name in ("MLFLOW_TRACKING_URI", "MLFLOW_EXPERIMENT_NAME", "MLFLOW_EXPERIMENT_ID"):
    os.environ.pop(name, None)
os.environ["SWOPT_IMPORT_CACHE"] = "off"
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory, whose plug-ins are forgotten afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    yield tmp_path
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]
