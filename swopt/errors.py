"""The error that bad input or config raises."""

from collections.abc import Sequence

_MOST_SHOWN = 50


class InputError(ValueError):
    """Input or config that cannot be used. The message names the file, place and cause."""


def refuse(subject: str, problems: Sequence[str]) -> None:
    """Raise one `InputError` that lists all `problems` of `subject`, if there are any."""
    if not problems:
        return
    lines = [f"{subject} has {len(problems)} problem{'s' if len(problems) > 1 else ''}:"]
    lines += [f"  {problem}" for problem in problems[:_MOST_SHOWN]]
    if len(problems) > _MOST_SHOWN:
        lines.append(f"  ... and {len(problems) - _MOST_SHOWN} more.")
    raise InputError("\n".join(lines))
