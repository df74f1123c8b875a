"""Tables that are safe in a spreadsheet, and files that appear whole."""

from itertools import product
from math import nan

import numpy as np
import pytest

from swopt.formats.tables.writing import atomic, escape, unescape, write_csv


def test_cells(tmp_path):
    row = [None, nan, np.float64(0.1 + 0.2), -2.5, 1.125, np.int64(7), np.True_, "=1+1", "'a", "-x"]
    data = write_csv(tmp_path / "new" / "t.csv", ["h"], [row]).read_bytes()
    assert data == b"h\r\n,,0.30000000000000004,-2.5,1.1250,7,yes,'=1+1,'a,'-x\r\n"


def test_accents_get_a_byte_order_mark(tmp_path):
    assert write_csv(tmp_path / "t.csv", ["h"], [["ç"]]).read_bytes() == "\ufeffh\r\nç\r\n".encode()


def test_every_short_text_is_harmless_and_reads_back():
    for letters in product(["", *"'=+-@ \ta"], repeat=4):
        text = "".join(letters)
        cell = escape(text)
        assert not cell.startswith(tuple("=+-@\t"))
        assert unescape(cell.strip()) == text


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.txt", "old")]
