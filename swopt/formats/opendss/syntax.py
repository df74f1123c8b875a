"""Split an OpenDSS command into parameters."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_TOKEN = r"""
    "[^"]*"? | '[^']*'? | \([^)]*\)? | \[[^\]]*\]? | \{[^}]*\}? | (?:(?!//)[^\s,=!])+
"""
_PARAMETER = re.compile(rf"[\s,]*({_TOKEN})(?:\s*(=)\s*({_TOKEN})?)?", re.VERBOSE)
_CLOSER = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}


class Parameter(NamedTuple):
    """`name=value`, or a bare value with an empty name. `end` is where the rest begins."""

    name: str
    value: str
    end: int


def parameters(line: str) -> Iterator[Parameter]:
    """Yield the parameters up to any comment, names in lower case and values unquoted."""
    position = 0
    while match := _PARAMETER.match(line, position):
        first, equals, second = match.groups()
        position = match.end()
        if equals:
            yield Parameter(_unquote(first).lower(), _unquote(second or ""), position)
        else:
            yield Parameter("", _unquote(first), position)


def properties(line: str, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield each property's full name and value. A bare value is for the next of `names`."""
    position = -1
    for name, value, _ in parameters(line):
        if not name:
            position += 1
            yield (names[position] if position < len(names) else value), value
        elif known := expand(name, names):
            position = names.index(known)
            yield known, value
        else:
            yield name, value


def comment(line: str) -> str:
    """Return what follows a line's parameters."""
    end = max((parameter.end for parameter in parameters(line)), default=0)
    return line[end:].strip(" \t,!/")


def number(text: str) -> float | None:
    """Return a plain number, or None."""
    try:
        return float(text)
    except ValueError:
        return None


def expand(word: str, names: Sequence[str]) -> str | None:
    """Return the name that `word` is or, failing that, the first that it abbreviates."""
    word = word.lower()
    if word in names:
        return word
    return next((name for name in names if word and name.startswith(word)), None)


def _unquote(token: str) -> str:
    if token[:1] in _CLOSER:
        return token[1:].removesuffix(_CLOSER[token[0]])
    return token
