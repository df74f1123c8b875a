"""Places in a script. They are plain text until shown, since every command has one."""

from swopt.errors import InputError
from swopt.language import say

LINE = ", line "


def in_words(place: str) -> str:
    """Return a file, or a file and line, as a text that can be translated."""
    path, found, line = place.rpartition(LINE)
    return say("{path}, line {line}", path=path, line=line) if found else place


def error_at(place: str, cause: object) -> InputError:
    """Return the error of one line of a script."""
    return InputError(say("{place}: {cause}.", place=in_words(place), cause=cause))
