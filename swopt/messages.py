"""Where errors and warnings meet a person: in their language, and harmless to a terminal."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from swopt.errors import InputError
from swopt.language import ENGLISH, languages, local, speaking


def printable(text: str) -> str:
    """Return text with a space for each character that could steer a terminal. Lines stay."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def warn(text: str) -> None:
    """Log a warning in the current language."""
    logging.getLogger("swopt").warning("%s", printable(local(text)))


@contextmanager
def told_in(language: object) -> Iterator[None]:
    """Speak a language in a block, in the `InputError` that leaves it too. Unknown is English."""
    with speaking(str(language) if language != ENGLISH and language in languages() else ENGLISH):
        try:
            yield
        except InputError as error:
            if (message := printable(local(error))) != str(error):
                error.args = (message,)
            raise
