"""The name of a fuse link, such as `15K`: its rating in amperes, then the letter of its speed."""

import re
from collections.abc import Iterable

from swopt.language import say

# K (fast) and T (slow) are the usual links, and H the surge-proof one that guards a transformer.
# The others are the rarer speeds of expulsion links, and E that of power fuses.
LETTERS = ("K", "T", "H", "N", "E", "QA", "QR", "KS", "MS", "S")
_NAME = re.compile(rf"(\d{{1,4}}(?:[.,]\d{{1,2}})?)[ -]?({'|'.join(LETTERS)})", re.ASCII)


def parse_link(text: str) -> tuple[float, str] | None:
    """Return a link's rating in amperes and its letter, or None if `text` names no link.

    Letter case, a space before the letter and a decimal comma are all accepted: `0,5 h`.
    """
    found = _NAME.fullmatch(text.strip().upper())
    if not found:
        return None
    rating_a = float(found[1].replace(",", "."))
    return (rating_a, found[2]) if rating_a > 0 else None


def link_name(rating_a: float, letter: str) -> str:
    """Return the usual spelling of a link's name."""
    return f"{rating_a:g}{letter}"


def respelled_link(text: str) -> str:
    """Return a link's name in its usual spelling. A text that names no link is left as it is."""
    link = parse_link(text)
    return link_name(*link) if link else text


def smallest_link(names: Iterable[str]) -> str:
    """Return the name with the least rating, or "" if none names a link."""
    links = filter(None, map(parse_link, names))
    smallest = min(links, default=None)
    return link_name(*smallest) if smallest else ""


def unknown_link(place: str, text: str) -> str:
    """Return the refusal of a text that names no link."""
    return say(
        "{place}: link is {text!r}; give its amperes and then its speed, as in 15K. The speeds "
        "are {letters}.",
        place=place,
        text=text[:40],
        letters=", ".join(LETTERS),
    )
