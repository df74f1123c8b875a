"""Words for people. A `Text` is its English string, and can also be shown in another language.

Build one with `say`, `say_count` or `joined`, pass it around like any string, and call `local`
where it meets a person. An f-string or `+` on a `Text` gives a plain string, which stays English.
"""

import gettext
import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, Self

ENGLISH = "en"
CATALOGUES = Path(__file__).with_name("locale")

_language = ContextVar("language", default=ENGLISH)


class Text(str):
    """An English string that remembers its template, a `str.format` one with named fields."""

    templates: tuple[str, ...]
    values: Mapping[str, Any]

    def __new__(cls, english: str, templates: tuple[str, ...], values: Mapping[str, Any]) -> Self:
        text = super().__new__(cls, english)
        text.templates, text.values = templates, values
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (str.__str__(self), self.templates, self.values)


def say(template: str, /, **values: object) -> Text:
    """Return a text to be translated. The template must be a literal, so that Babel finds it.

    Numbers among the values take the language's separators, so pass ids as strings.
    """
    kept = {name: _keep(value) for name, value in values.items()}
    return Text(template.format(**kept), (template,), kept)


def say_count(one: str, many: str, n: int, /, **values: object) -> Text:
    """Return a text whose form depends on a count, which the templates know as `n`."""
    kept = {"n": n} | {name: _keep(value) for name, value in values.items()}
    return Text((one if n == 1 else many).format(**kept), (one, many), kept)


def joined(separator: str, parts: Iterable[str]) -> Text:
    """Return texts and plain strings as one text, each still to be translated."""
    listed = tuple(parts)
    return Text(separator.join(listed), (), {"separator": separator, "parts": listed})


def figure(value: float, spec: str = ",") -> Text:
    """Return a number in a `format` spec, to be shown with the language's separators."""
    return Text(format(value, spec), (), {"separator": "", "parts": (_keep(value),), "spec": spec})


def local(text: object) -> str:
    """Return a text, or an error that holds one, in the current language."""
    kept = _keep(text)
    if not isinstance(kept, Text) or _language.get() == ENGLISH:
        return str(kept)
    values = kept.values
    if not kept.templates:
        parts = (_LOCAL.format_field(part, values.get("spec", "")) for part in values["parts"])
        return local(values["separator"]).join(parts)
    if len(kept.templates) == 1:
        return _LOCAL.vformat(translated(kept.templates[0]), (), values)
    one, many = kept.templates
    # gettext counts in whole numbers. A fraction is plural, as in English.
    n = abs(int(values["n"])) if float(values["n"]).is_integer() else 2
    return _LOCAL.vformat(_catalogue(_language.get()).ngettext(one, many, n), (), values)


def translated(template: str) -> str:
    """Return a template in the current language, with its fields still to be filled."""
    language = _language.get()
    return _catalogue(language).gettext(template) if template and language != ENGLISH else template


def current_language() -> str:
    """Return the language that `local` speaks, such as `pt_BR`."""
    return _language.get()


def languages() -> list[str]:
    """Return English and every language that has a catalogue."""
    return [ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Set the language for a block. A new thread needs `contextvars.copy_context` to share it."""
    if language != ENGLISH and language not in languages():
        raise ValueError(f"There is no language {language!r}; give {' or '.join(languages())}.")
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def _keep(value: object) -> Any:
    """Return a value as something that pickles: a number or a string."""
    if isinstance(value, (str, float, int)):
        return value
    if isinstance(value, BaseException) and len(value.args) == 1:
        value = value.args[0] if isinstance(value.args[0], Text) else value
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    return value if isinstance(value, str | Real | None) else _Printed.of(value)


class _Printed(str):
    """An object as it prints, which `{field!r}` still shows as the object."""

    shown: str

    @classmethod
    def of(cls, value: object) -> Self:
        printed = cls(value)
        printed.shown = repr(value)
        return printed

    def __repr__(self) -> str:
        return self.shown


class _LocalFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Real) and not isinstance(value, bool):
            return format(value, format_spec).translate(_separators(_language.get()))
        return format(local(value), format_spec)


_LOCAL = _LocalFormatter()


@cache
def _separators(language: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(language), ord(","): get_group_symbol(language)}


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    with (CATALOGUES / f"{language}.po").open("rb") as file:
        mofile.write_mo(compiled, pofile.read_po(file, language))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
