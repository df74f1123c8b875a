"""Errors at a place in a script."""

from swopt.errors import InputError
from swopt.language import say
from swopt.network.places import in_words


def error_at(place: str, cause: object) -> InputError:
    """Return the error of one line of a script."""
    return InputError(say("{place}: {cause}.", place=in_words(place), cause=cause))
