"""A damaged file gives a sound network or our own error, and nothing else."""

import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swopt.errors import InputError
from swopt.formats import read_network
from tests.formats.samples import save_folder, save_text, save_workbook
from tests.formats.test_switch import SMALL

PIECES = [
    *(bytes([byte]) for byte in b"\0\xff\xe7\r\n\t ,;\"'.-019"),
    *(b"", b"\xff\xfe", b"\xef\xbb\xbf", b"1e999", b"nan", b"yes", b"-1", b"007", b"9" * 500),
]
# Each edit puts a piece in place of up to `length` bytes, at a share of the way through the file.
EDITS = st.lists(
    st.tuples(
        st.integers(0, 999),
        st.sampled_from([0, 0, 1, 1, 3, 20, 10_000]),
        st.sampled_from(PIECES) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=3,
)
QUICK = settings(derandomize=True, deadline=None, database=None)


def damage(data, edits):
    for share, length, piece in edits:
        start = share * len(data) // 1000
        data = data[:start] + piece + data[start + length :]
    return data


def assert_sound_or_refused(path):
    try:
        network = read_network(path)
    except InputError as error:
        assert path.stem in str(error)
        return
    fed = network.to_node[: network.n_closed]
    assert sorted(fed) == np.flatnonzero(~network.source).tolist()
    assert (network.parent < np.arange(network.n_closed)).all()
    for values in (network.peak_kw, network.customers, network.length_km, network.repair_h):
        assert not np.any((values < 0) | np.isinf(values))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@settings(QUICK, max_examples=400)
@given(st.sampled_from(["nodes", "branches", "feeders"]), EDITS)
def test_damaged_folder(folder, name, edits):
    path = save_folder(folder / "network") / f"{name}.csv"
    path.write_bytes(damage(path.read_bytes(), edits))
    assert_sound_or_refused(path.parent)


@settings(QUICK, max_examples=400)
@given(EDITS)
def test_damaged_switch_file(folder, edits):
    path = save_text(folder / "small.switch", SMALL)
    path.write_bytes(damage(path.read_bytes(), edits))
    assert_sound_or_refused(path)


@settings(QUICK, max_examples=40)
@given(st.sampled_from(["archive", "sheet2.xml", "sheet3.xml", "workbook.xml"]), EDITS)
def test_damaged_workbook(folder, part, edits):
    path = save_workbook(folder / "book.xlsx")
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            # A fixed date keeps the archive's bytes the same on every run.
            member = zipfile.ZipInfo(name)
            archive.writestr(member, damage(data, edits) if name.endswith(part) else data)
    if part == "archive":
        path.write_bytes(damage(path.read_bytes(), edits))
    assert_sound_or_refused(path)
