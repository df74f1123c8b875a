"""The error that bad input or config raises."""

from collections.abc import Sequence

from swopt.language import joined, say, say_count

_MOST_SHOWN = 50


class InputError(ValueError):
    """Input or config that cannot be used. The message names the file, place and cause."""


def refuse(subject: str, problems: Sequence[str]) -> None:
    """Raise one `InputError` that lists all `problems` of `subject`, if there are any."""
    if not problems:
        return
    head = say_count(
        "{subject} has {n} problem:", "{subject} has {n} problems:", len(problems), subject=subject
    )
    lines = [head, *problems[:_MOST_SHOWN]]
    if len(problems) > _MOST_SHOWN:
        lines.append(say("... and {n} more.", n=len(problems) - _MOST_SHOWN))
    raise InputError(joined("\n  ", lines))
