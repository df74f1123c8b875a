from importlib.util import find_spec

import pytest

from tests.formats.opendss.small import read_here


@pytest.fixture(autouse=True)
def _engine():
    if find_spec("opendssdirect") is None:
        pytest.skip("needs the opendss extra")


@pytest.fixture
def read(tmp_path):
    def read(text, reader=read_here):
        (tmp_path / "master.dss").write_text(text, encoding="utf-8")
        return reader(tmp_path / "master.dss")

    return read
