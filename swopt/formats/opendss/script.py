"""Define a script's circuit in the OpenDSS engine, and do nothing else that it asks.

The engine never sees the script. It gets single commands, rebuilt here from a list of allowed
verbs and classes, none of which can write a file, load a library or start a program.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from swopt.errors import InputError
from swopt.formats.limits import MAX_TEXT_BYTES
from swopt.formats.opendss.files import find, numbered_lines
from swopt.formats.opendss.syntax import Parameter, expand, parameters

MAX_REDIRECTS = 20_000
MAX_NESTING = 50
MAX_CONDUCTORS = 100

_DEFINED = {
    "circuit", "vsource", "line", "linecode", "linegeometry", "linespacing", "wiredata", "cndata",
    "tsdata", "xfmrcode", "transformer", "autotrans", "reactor", "capacitor", "load", "fuse",
    "recloser", "relay", "swtcontrol",
}  # fmt: skip
# Other elements refer to these by name, so they are created, but left empty.
_NAMED_ONLY = {"loadshape", "growthshape", "spectrum", "tcc_curve"}
_NEWER_CLASSES = {"windgen", "gencontroller", "generic5", "fmonitor"}
_GENERATION = {"generator", "pvsystem", "storage", "windgen"}
_ON_ELEMENT = {"new", "edit", "batchedit", "select", "enable", "disable", "open", "close"}
# These change the circuit, but only after a power flow or by rewriting it.
_NOT_APPLIED = {"allocateloads", "reduce", "remove", "reconductor", "estimate", "makeposseq"}
_VARIABLE = re.compile(r"@\w+")
_SIZES = ("phases", "nphases", "windings", "nconds", "seasons")
_NOTED = re.compile(r"unit|file|phases|windings|nconds|seasons|useactual", re.IGNORECASE)


class Script:
    """A script being run. Afterwards `engine` holds its circuit.

    Attributes
    ----------
    places
        The file and line that defined each element, by "class.name".
    line_units
        The length unit given to each line. The engine forgets it when an impedance follows.
    skipped
        What the script has that matters but was not applied, as (what, place).
    """

    def __init__(self, engine: Any, announce: Callable[[str], None]) -> None:
        self.engine, self._announce = engine, announce
        executive = engine.Executive
        self._verbs = [executive.Command(i + 1).lower() for i in range(executive.NumCommands())]
        self._options = [executive.Option(i + 1).lower() for i in range(executive.NumOptions())]
        self._classes = {name.lower() for name in engine.Basic.Classes()} | _NEWER_CLASSES
        self._variables: dict[str, str] = {}
        self._open_files: list[Path] = []
        self._folder = Path()
        self._place = ""
        self._redirects = self._characters = 0
        self.files: dict[Path, None] = {}
        self._clear()

    def _clear(self) -> None:
        self.engine.Text.Command("clear")
        self._active = ("", "")
        self.places: dict[str, str] = {}
        self.line_units: dict[str, str] = {}
        self.points: dict[str, tuple[float, float]] = {}
        self.generators: list[str] = []
        self.skipped: list[tuple[str, str]] = []

    def run(self, path: Path) -> None:
        """Run one file, and those that it names."""
        path = path.resolve()
        self._redirects += 1
        if path in self._open_files:
            raise self._error(f"{path.name} redirects to itself")
        if len(self._open_files) >= MAX_NESTING or self._redirects > MAX_REDIRECTS:
            raise self._error(f"the limit is {MAX_REDIRECTS:,} redirects, {MAX_NESTING} deep")
        self._open_files.append(path)
        self.files[path] = None
        self._folder = path.parent
        self._announce("")
        for number, line in numbered_lines(path):
            self._place = f"{path}, line {number}"
            self._command(_VARIABLE.sub(self._value, line) if "@" in line else line, line)
        self._open_files.pop()

    def _value(self, match: re.Match[str]) -> str:
        value = self._variables.get(match[0].lower(), match[0])
        self._spend(len(value))
        return value

    def _spend(self, characters: int) -> None:
        self._characters += characters
        if self._characters > MAX_TEXT_BYTES:
            raise self._error(f"the script expands past {MAX_TEXT_BYTES:,} characters, the limit")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._place}: {cause.rstrip('.')}.")

    def _command(self, line: str, written: str) -> None:
        self._spend(len(line))
        if "\0" in line:
            raise self._error("this is not text")
        line = "~ " + line[1:] if line.startswith("~") else line
        rest = parameters(line)
        if (first := next(rest, None)) is None:
            return
        if first.name:  # "class.name.property=value", of which the first parts may be left out
            target, _, _ = first.name.rpartition(".")
            kind, name = self._element(target) if target else self._active
            start = line.rfind(".", 0, line.index("=")) + 1
            self._apply("edit", kind, name, line[start:])
            return
        verb = expand(first.value, self._verbs)
        if verb is None:
            raise self._error(f"{first.value[:40]!r} is not an OpenDSS command")
        if verb in _ON_ELEMENT:
            if (element := next(rest, None)) is None:
                raise self._error(f"{verb} names no element")
            self._apply(verb, *self._element(element.value), line[element.end :])
        elif verb in ("more", "m", "~"):
            self._apply("edit", *self._active, line[first.end :])
        elif verb == "var":
            for name, value, _ in parameters(written):
                if name.startswith("@"):
                    value = _VARIABLE.sub(self._value, value)
                    self._variables[name] = f"({value})" if re.search(r"[\s,]", value) else value
        else:
            self._other(verb, list(rest))

    def _other(self, verb: str, arguments: list[Parameter]) -> None:
        argument = arguments[0].value if arguments else ""
        if verb in ("redirect", "compile"):
            folder = self._folder
            path = find(argument, folder) or find(f"{argument}.dss", folder)
            if path is None or not path.is_file():
                raise self._error(f"the file {argument!r} was not found in {folder}")
            self.run(path)
            self._folder = folder if verb == "redirect" else path.parent
        elif verb in ("clear", "clearall"):
            self._clear()
        elif verb in ("buscoords", "latlongcoords"):
            self._read_points(argument, swap=verb == "latlongcoords")
        elif verb == "setbusxy":
            given = {p.name[:1] or key: p.value for key, p in zip("bxy", arguments, strict=False)}
            self._add_point([given.get(key, "") for key in "bxy"])
        elif verb == "cd":
            self._folder = find(argument, self._folder) or self._folder
        elif verb in ("set", "solve"):
            for name, value, _ in arguments:
                self._set(expand(name, self._options), value)
        elif verb in _NOT_APPLIED:
            self.skipped.append((f"the command {verb}", self._place))

    def _set(self, option: str | None, value: str) -> None:
        if option == "datapath":
            self._folder = find(value, self._folder) or self._folder
        elif option in ("allocationfactors", "cfactors") and re.fullmatch(r"[\d.eE+-]+", value):
            self._send(f"set {option}={value}")
        elif option == "loadmult" and not re.fullmatch(r"1\.?0*", value):
            self.skipped.append((f"loadmult={value}", self._place))

    def _element(self, text: str) -> tuple[str, str]:
        kind, dot, name = text.partition(".")
        kind, name = (kind.lower(), name) if dot else (self._active[0], text)
        if kind not in self._classes and kind != "circuit":
            raise self._error(f"{text[:40]!r} is not of a class that OpenDSS has")
        if '"' in name or not name:
            raise self._error(f"{text[:40]!r} is not a name")
        return kind, name

    def _apply(self, verb: str, kind: str, name: str, rest: str) -> None:
        if not kind:
            raise self._error("there is no element to continue")
        if kind == "circuit" and verb != "new":
            kind, name = "vsource", "source"
        self._active = kind, name
        element = f"{kind}.{name}"
        if verb == "new":
            if element.lower() in self.places:
                verb = "edit"  # As OpenDSS does, after a warning.
            elif kind in _GENERATION:
                self.generators.append(element)
            self.places.setdefault(element.lower(), self._place)
        if _NOTED.search(rest):
            self._inspect(verb, kind, name, rest)
        if kind in _DEFINED:
            self._send(f'{verb} "{element}" {rest}')
        elif kind in _NAMED_ONLY and verb == "new":
            self._send(f'new "{element}"')

    def _inspect(self, verb: str, kind: str, name: str, rest: str) -> None:
        for key, value, _ in parameters(rest):
            if kind == "line" and key in ("unit", "units") and verb != "batchedit":
                self.line_units[name.lower()] = value.lower()
            elif key == "useactual" and value[:1].lower() in ("y", "t"):
                self.skipped.append(("load shapes in actual kW", self._place))
            elif kind not in _DEFINED:
                continue
            elif key in _SIZES and not (_number(value) or 0) <= MAX_CONDUCTORS:
                raise self._error(f"{key} is {value}; the limit is {MAX_CONDUCTORS}")
            elif re.match(r"\s*\w*file\s*=", value, re.IGNORECASE):
                raise self._error(f"{key} is read from a file; write its values in the script")

    def _send(self, command: str) -> None:
        self._announce(self._place)
        try:
            self.engine.Text.Command(command)
        except self.engine.DSSException as error:
            raise self._error(" ".join(str(error.args[-1]).split())[:300]) from error

    def _read_points(self, name: str, swap: bool) -> None:
        path = find(name, self._folder)
        if path is None or not path.is_file():
            self.skipped.append((f"the missing coordinates file {name!r}", self._place))
            return
        self.files[path.resolve()] = None
        for _, line in numbered_lines(path):
            self._spend(len(line))
            fields = [parameter.value for parameter in parameters(line)][:3]
            self._add_point(fields[:1] + fields[:0:-1] if swap else fields)

    def _add_point(self, fields: list[str]) -> None:
        if len(fields) == 3:
            x, y = _number(fields[1]), _number(fields[2])
            if x is not None and y is not None and (x or y):  # (0, 0) stands for "not known".
                self.points[fields[0].lower()] = x, y


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
