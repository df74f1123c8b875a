"""Where runs are recorded, and how to show that without credentials."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

# A password may hold any character, so all is hidden up to the address's last "@".
_USER = re.compile(r"(?<=://)(?!/)(\S+)@")
_QUERY = re.compile(r"(://[^\s?]*\?)(\S+)")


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
        default = f"sqlite:///{Path('mlflow.db').absolute().as_posix()}"
        return self.uri or os.environ.get("MLFLOW_TRACKING_URI") or default


def redact(text: str, address: str = "") -> str:
    """Hide the user, password and query of every address in `text`.

    The secrets of `address` are also hidden where they stand alone, as in a library's message.
    """
    user, query = _USER.search(address), _QUERY.search(address)
    secrets = [user[1].partition(":")[2] or user[1]] if user else []
    secrets += [pair.partition("=")[2] for pair in query[2].split("&")] if query else []
    text = _QUERY.sub(r"\1***", _USER.sub("***@", text))
    for secret in secrets:
        if len(secret) > 3:
            text = text.replace(secret, "***")
    return text
