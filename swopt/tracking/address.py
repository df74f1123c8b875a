"""Where runs are recorded, and how to show that without credentials."""

import os
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

# A password may hold any character, so all is hidden up to the address's last "@".
_ADDRESS = re.compile(r"(?P<scheme>[\w+.-]+://)?+(?:(?!/)(?P<user>.+)@)?(?P<rest>.*)", re.DOTALL)
_SQLITE = "sqlite:///"
_IN_TEXT = re.compile(r"[\w+.-]+://\S+")


@dataclass(frozen=True)
class Tracking:
    """The `tracking.` keys."""

    enabled: bool = True
    uri: str | None = field(default=None, repr=False)
    experiment: str | None = None
    run_name: str | None = None

    @property
    def address(self) -> str:
        """The store's address, with any credentials."""
        return _absolute(self.uri) if self.uri else _ambient_address()

    def placing(self) -> tuple[str, str | None, str | None]:
        """Return the experiment's name, an id that overrules it, and a run to nest this one in.

        Unless `experiment` is given, they follow the caller's own use of MLflow in the same store.
        """
        name = self.experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME") or "swopt"
        if self.experiment or self.address != _ambient_address():
            return name, None, None
        if run := (mlflow := _callers_mlflow()) and mlflow.active_run():
            return name, run.info.experiment_id, run.info.run_id
        # `mlflow.set_experiment` sets this variable.
        return name, os.environ.get("MLFLOW_EXPERIMENT_ID") or None, None

    @property
    def shown(self) -> str:
        """The address without its user, password and query."""
        return _split(self.uri or self.address)[0]

    def hide(self, text: str) -> str:
        """Redact a library's message, in which this address's secrets may also stand alone."""
        for secret in _split(self.address)[1]:
            if len(secret) > 3:
                text = text.replace(secret, "***").replace(unquote(secret), "***")
        return redact(text)


def _callers_mlflow() -> Any:
    return mlflow if hasattr(mlflow := sys.modules.get("mlflow"), "active_run") else None


def _ambient_address() -> str:
    # `mlflow.set_tracking_uri` sets this variable.
    return _absolute(os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}mlflow.db")


def _absolute(address: str) -> str:
    if not address.startswith(_SQLITE):
        return address
    path = os.path.expanduser(address.removeprefix(_SQLITE))  # noqa: PTH111
    return f"{_SQLITE}{Path(path).absolute().as_posix()}"


def redact(text: str) -> str:
    """Hide the user, password and query of every address in `text`."""
    return _IN_TEXT.sub(lambda address: _split(address[0])[0], text)


def _split(address: str) -> tuple[str, list[str]]:
    """Return an address as it may be shown, and the secrets that this leaves out."""
    scheme, user, rest = _ADDRESS.findall(address)[0]
    place, _, query = rest.partition("?")
    secrets = [user.partition(":")[2] or user, *(p.partition("=")[2] for p in query.split("&"))]
    if "?" in user:
        # The "@" may be the query's, and what follows it the end of a secret.
        return f"{scheme}***", [*secrets, place]
    return f"{scheme}{'***@' if user else ''}{place}{'?***' if query else ''}", secrets
