"""Numbers in either convention, and what settles an ambiguous one."""

import pytest

from swopt.formats import read_network
from swopt.formats.tables.numerals import parse_number
from tests.formats.samples import refusal, save_folder


@pytest.mark.parametrize(
    ("text", "unit", "point", "comma"),
    [
        ("1.250", "", 1.25, 1250),
        ("-1,250", "", -1250, -1.25),
        ("0.250", "", 0.25, None),
        ("1250,125", "", None, 1250.125),
        ("1.250.000", "", None, 1_250_000),
        ("1,250.5", "", 1250.5, None),
        ("1\u00a0250,5", "", None, 1250.5),
        ("1,250E-02", "", None, 0.0125),
        ("13,8 kV", "kv", None, 13.8),
        ("R$ 2.817", "$", 2817, 2817),
        ("500 m", "km", None, None),
        ("1.2.3", "", None, None),
        ("1_000", "", None, None),
        ("inf", "", None, None),
    ],
)
def test_a_number_is_read_both_ways(text, unit, point, comma):
    assert parse_number(text, unit) == (point, comma)


def folder(path, delimiter, loads, kv="", length="1"):
    tables = {
        "nodes": [
            ["node", "source", "kv", "peak_kw"],
            *([n, "yes" if n == 0 else "", kv, load] for n, load in enumerate(["", *loads])),
        ],
        "branches": [
            ["branch", "from", "to", "length_km"],
            *([n, n, n + 1, length] for n in range(len(loads))),
        ],
    }
    return save_folder(path, tables, delimiter=delimiter)


@pytest.mark.parametrize(
    ("delimiter", "loads", "others", "value", "ground"),
    [
        (";", ["1.250", "7,5"], {}, 1250, "the rest of the column"),
        (";", ["1.250", "7.5"], {"kv": "13,8"}, 1.25, "the rest of the column"),
        (";", ["1.250"], {"kv": "13,8"}, 1250, "the other columns"),
        (",", ["1,250"], {"kv": "13.8"}, 1250, "the other columns"),
        ("\t", ["1.250"], {"length": "0,5"}, 1250, "the other tables"),
        (",", ["1.250"], {}, 1.25, "the file's delimiter"),
        (";", ["1,250"], {}, 1.25, "the file's delimiter"),
    ],
)
def test_an_ambiguous_value_is_settled_aloud(tmp_path, delimiter, loads, others, value, ground):
    network = read_network(folder(tmp_path, delimiter, loads, **others))
    assert network.peak_kw[1] == value
    (note,) = network.provenance.notes
    assert note.startswith(f"nodes.csv line 3: peak_kw {loads[0]} was read as {value},")
    assert ground in note


@pytest.mark.parametrize(
    ("delimiter", "loads"),
    [(";", ["1.250"]), ("\t", ["1.250"]), (",", ["1,250"]), (";", ["1.250", "7.5", "7,5"])],
)
def test_a_value_that_nothing_settles_is_refused(tmp_path, delimiter, loads):
    message = refusal(read_network, folder(tmp_path, delimiter, loads))
    assert f"line 3: peak_kw is {loads[0]}, which is ambiguous: write 1250" in message
