"""What a script's comment lines and file names say of its lines, which may hint at protection."""

import re
from dataclasses import dataclass, field
from pathlib import Path

_LEFT_OUT = re.compile(r'[!/\s]+new\s+"?(fuse|recloser)\..{0,200}?\bline\.([^\s,"]+)', re.I)
_ONE = re.compile(r"fus|cutout|reclos|religad", re.I)
# A heading, such as "Fuses", speaks of all the lines under it. One that names more does not.
_MANY = re.compile(r"fuses|fus[ií]veis|cutouts|reclosers|religadores", re.I)
_OTHERS = re.compile(r"switch|chaves|\b(?:and|e)\b|&", re.I)


@dataclass
class Remarks:
    """By the name of a line: the comment above it, and its protection that is commented out."""

    above: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)

    def of_file(self, path: Path) -> "FileRemarks":
        """Start on a file, whose name is its first heading."""
        return FileRemarks(self, _heading(path.stem), _heading(path.stem))


@dataclass
class FileRemarks:
    """The comment that is in force in one file. It ends at `last_line`, if that is not 0."""

    found: Remarks
    title: str
    text: str
    last_line: int = 0

    def read(self, comment: str, line: int) -> None:
        """Take in a line that is wholly comment."""
        if guard := _LEFT_OUT.match(comment):
            self.found.left_out[guard[2].lower()] = guard[1]
        elif "=" not in comment and any(map(str.isalpha, comment)):
            one = _ONE.search(comment) and not _MANY.search(comment)
            self.text = comment if one else _heading(comment) or self.title
            self.last_line = line + 1 if one else 0

    def give(self, name: str, line: int) -> None:
        """Give the comment in force to the element that is defined on `line`."""
        if 0 < self.last_line < line:
            self.text, self.last_line = self.title, 0
        self.found.above[name.lower()] = self.text


def _heading(text: str) -> str:
    others = _OTHERS.search(re.sub(r"(?i)chaves[\W_]*(?=fus)", "", text))
    return text if _MANY.search(text) and not others else ""
