"""Find the texts in the source, and hold a catalogue to them."""

import ast
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from string import Formatter
from typing import Any

from babel.messages import Catalog, pofile
from babel.messages.extract import extract_from_file

from swopt.formats.tables.writing import atomic

SOURCES = tuple(Path(__file__).parents[2] / name for name in ("swopt", "problems", "operators"))
TEMPLATES = {"say": 1, "say_count": 2}
_EXTRACTORS = {".html": "jinja2.ext:babel_extract", ".js": "javascript"}
_OPTIONS = {"silent": "false", "parse_template_string": True}


def source_texts(folders: Iterable[Path] = SOURCES) -> Catalog:
    """Return the template of every `say` and `say_count` in code, pages and scripts."""
    texts = Catalog()
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            for text in _in_python(path) if path.suffix == ".py" else _in_asset(path):
                texts.add(text, locations=[(path.relative_to(folder.parent).as_posix(), 0)])
    return texts


def _in_python(path: Path) -> Iterator[Any]:
    # Babel's own extractor reads tokens, and its releases differ on a call within a call.
    calls = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        count = TEMPLATES.get(getattr(call.func, "id", ""), 0)
        forms = tuple(arg.value for arg in call.args[:count] if isinstance(arg, ast.Constant))
        if count and len(forms) == count:
            yield forms if count > 1 else forms[0]


def _in_asset(path: Path) -> Iterator[Any]:
    if method := _EXTRACTORS.get(path.suffix):
        keywords = {name: tuple(range(1, count + 1)) for name, count in TEMPLATES.items()}
        yield from (found[1] for found in extract_from_file(method, path, keywords, (), _OPTIONS))


def matched(path: Path, texts: Catalog) -> Catalog:
    """Return these texts with the translations that a catalogue's file has, if it exists."""
    known = Catalog(path.stem)
    if path.exists():
        with path.open("rb") as file:
            known = pofile.read_po(file, path.stem, abort_invalid=True)
    known.update(texts, no_fuzzy_matching=True)
    return known


def update(path: Path, folders: Iterable[Path] = SOURCES) -> Catalog:
    """Add the source's new texts to a catalogue's file, and drop those that it no longer has."""
    catalogue = matched(path, source_texts(folders))
    for message in catalogue:
        # Babel takes any "% o" for a printf field, which gettext's tools would then check.
        message.flags &= {"fuzzy"}
    body = io.BytesIO()
    pofile.write_po(body, catalogue, 100, omit_header=True, ignore_obsolete=True)
    head = (
        f'msgid ""\nmsgstr ""\n"Language: {path.stem}\\n"\n'
        '"Content-Type: text/plain; charset=utf-8\\n"\n'
        f'"Plural-Forms: {catalogue.plural_forms}\\n"\n\n'
    )
    with atomic(path) as temporary:
        temporary.write_bytes(head.encode() + body.getvalue().rstrip() + b"\n")
    return catalogue


def faults(catalogue: Catalog) -> list[str]:
    """List the texts that have no translation, or one with other fields than the original."""
    found = []
    for message in filter(lambda message: message.id, catalogue):
        originals, versions = _forms(message.id), _forms(message.string or "")
        if message.fuzzy or not all(versions):
            fault = "no translation"
        elif not _same_fields(originals, versions):
            fault = "other fields"
        else:
            continue
        places = ", ".join(place for place, _ in message.locations)
        found.append(f"{places}: {fault}: {originals[0]!r}")
    return found


def fields(template: str) -> set[tuple[str, str | None, str | None]]:
    """Return the name, format and conversion of each of a template's fields."""
    parts = Formatter().parse(template)
    return {(name, spec, conversion) for _, name, spec, conversion in parts if name is not None}


def _same_fields(originals: list[str], versions: list[str]) -> bool:
    """Tell whether each form has the original's fields. A plural may add or omit its count."""
    try:
        given = list(map(fields, versions))
    except ValueError:
        return False
    wanted = list(map(fields, originals))
    needed, allowed = set.intersection(*wanted), set.union(*wanted)
    if len(originals) > 1:
        needed = {field for field in needed if field[0] != "n"}
    return all(needed <= form <= allowed for form in given) and wanted[-1] <= given[-1]


def _forms(text: str | Iterable[str]) -> list[str]:
    return [text] if isinstance(text, str) else list(text)
