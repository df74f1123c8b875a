"""What the page needs to write `decisions.csv`, and the command that plans again with it."""

import re
from pathlib import Path
from typing import Any

from swopt.language import local
from swopt.report import wording
from swopt.study.result import Result

FILE_NAME = "decisions.csv"
COLUMNS = ("branch", "decision", "type", "device", "within_km")

# The problems that take decisions.
_PROBLEMS = ("invest", "min_cost", "cost_vs_dec")

# A banned device tends to move to the next span, so a new ban covers a few spans at first.
_BAN_KM = 0.2

_NEEDS_NO_QUOTES = re.compile(r"[\w./:+-]+")
# Between double quotes, one of the shells still gives each of these a meaning.
_UNQUOTABLE = re.compile(r'["$`\\%!\x00-\x1f]')


def decision_data(result: Result, run_folder: Path | None) -> dict[str, Any] | None:
    """Return the run's own decisions and the choices for new ones; None if it takes none."""
    if not result.algorithm or result.problem not in _PROBLEMS:
        return None
    types = {
        kind.id: "remote_switch" if kind.device == "switch" and kind.remote else kind.device
        for kind in result.case.costs.catalogue
    }
    folder = shell_word(run_folder) if run_folder else None
    return {
        "file": FILE_NAME,
        "columns": COLUMNS,
        "earlier": [
            {column: getattr(decision, column) for column in COLUMNS}
            for decision in result.decisions
        ],
        "types": list(types.items()),
        "devices": {device: local(wording.WORDS[device]) for device in types.values()},
        "banKm": _BAN_KM,
        "inRunFolder": folder is None,
        "command": f"swopt +experiment={folder or '.'} problem.decisions={FILE_NAME}",
    }


def shell_word(folder: Path) -> str | None:
    """Return a folder as both Command Prompt and a POSIX shell read it; None if they cannot."""
    text = folder.as_posix()
    if "/" not in text:
        # A bare name could be taken for one of swopt's own experiments.
        text = f"./{text}"
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    return None if _UNQUOTABLE.search(text) else f'"{text}"'
