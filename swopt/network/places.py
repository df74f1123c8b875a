"""A file and line. Where there is one for every row, it is plain text until shown."""

from swopt.language import Text, say

LINE = ", line "


def in_words(place: str) -> str:
    """Return a file, or a file and line, as a text that can be translated."""
    path, found, line = place.rpartition(LINE)
    if not found or isinstance(place, Text):
        return place
    return say("{path}, line {line}", path=path, line=line)
