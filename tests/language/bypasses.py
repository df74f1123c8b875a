"""Find words for people that do not go through `say`, and calls of `say` that cannot work.

`python -m tests.language.bypasses [PATH ...]` lists them.
"""

import ast
import re
import sys
from pathlib import Path

from swopt.locale.catalogues import SOURCES, TEMPLATES, fields

# What these calls are given, and what these lists hold, is shown to a person.
SHOWN_BY = {"InputError", "refuse", "note", "warning", "warn", "joined", *TEMPLATES}
SHOWN_LISTS = ("problems", "notes")
# These speak to programmers.
NOT_SHOWN = re.compile(r"(?!InputError)\w*(Error|Exception)|debug|filterwarnings|compile")
WORDS = re.compile(r"\b[A-Za-z][a-z]*,? [a-z]{2,}\b|\{\} [a-z]{2,} ")
SENTENCE = re.compile(r"( [a-z]+[,;:]?){2} .*[\w})]\.$", re.DOTALL)


def bypasses(source):
    """Return the line and the fault of each finding in a module's source."""
    return sorted(set(_find(ast.parse(source), shown=False)))


def in_files(paths=SOURCES):
    files = (file for path in paths for file in ([path] if path.is_file() else path.rglob("*.py")))
    return [
        f"{file}:{line}: {fault}"
        for file in sorted(files)
        for line, fault in bypasses(file.read_text("utf-8"))
    ]


def _find(node, shown):
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if (text := _literal(node)) is not None:
        if SENTENCE.search(text) or (shown and WORDS.search(text)):
            yield node.lineno, f"not built with say: {text[:60]!r}"
        children = [part.value for part in children if isinstance(part, ast.FormattedValue)]
    if _loses_its_template(node, children):
        yield node.lineno, "a text becomes a plain string; use joined or a field"
    if isinstance(node, ast.Call):
        name = _name(node.func)
        if NOT_SHOWN.fullmatch(name):
            return
        if name in TEMPLATES:
            yield from _check_call(node, TEMPLATES[name])
            children = [*node.args[TEMPLATES[name] :], *node.keywords]
        adds = name in ("append", "extend", "insert") and _is_shown_list(node.func)
        shown = name in SHOWN_BY or adds
    elif isinstance(node, ast.Assign | ast.AugAssign):
        shown = _is_shown_list(node.targets[0] if isinstance(node, ast.Assign) else node.target)
    elif isinstance(node, ast.Compare | ast.Subscript):
        shown = False
    for child in children:
        yield from _find(child, shown)


def _loses_its_template(node, children):
    if isinstance(node, ast.Call) and _name(node.func) == "join":
        children = [x for arg in node.args for x in ast.iter_child_nodes(arg)]
    elif not isinstance(node, ast.JoinedStr | ast.BinOp):
        return False
    return any(isinstance(x, ast.Call) and _name(x.func) in TEMPLATES for x in children)


def _check_call(call, count):
    templates = call.args[:count]
    if not all(isinstance(template, ast.Constant) for template in templates):
        yield call.lineno, "the template is not a literal"
        return
    given = {keyword.arg for keyword in call.keywords} | ({"n"} if count > 1 else set())
    names = {re.split(r"[.\[]", field[0])[0] for t in templates for field in fields(t.value)}
    if None not in given and names - given:
        yield call.lineno, f"no value for {sorted(names - given)}"


def _literal(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(
            part.value if isinstance(part, ast.Constant) else "{}" for part in node.values
        )
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _name(node):
    return getattr(node, "id", None) or getattr(node, "attr", "")


def _is_shown_list(node):
    return any(_name(part).endswith(SHOWN_LISTS) for part in ast.walk(node))


if __name__ == "__main__":
    print(*in_files([*map(Path, sys.argv[1:])] or SOURCES), sep="\n")
