import shutil

import numpy as np
import pytest

from swopt import InputError
from swopt.execution.executor import Found
from swopt.execution.store import FolderStore

EXTRAS = np.arange(6, dtype=np.int8).reshape(2, 3), np.empty(0)
FOUND = Found(np.array([[0, 2, 1]]), np.array([[5.0, 9.5]]), 5, 0.25, EXTRAS)


@pytest.fixture
def folder(tmp_path):
    FolderStore(tmp_path, {"seed": "1"}, resume=False).save("feeder a/b", FOUND)
    return tmp_path


def content(found):
    arrays = (found.rows, found.curve, *found.extras)
    return found.evaluations, found.seconds, [(array.dtype, array.tolist()) for array in arrays]


def test_only_resuming_keeps_results(folder):
    store = FolderStore(folder, {"seed": "1"}, resume=True)
    assert content(store.load("feeder a/b")) == content(FOUND)
    with pytest.raises(InputError, match="have changed: seed"):
        FolderStore(folder, {"seed": "2"}, resume=True)
    assert FolderStore(folder, {"seed": "1"}, resume=False).load("feeder a/b") is None


def test_another_runs_result_is_never_loaded(folder):
    store = FolderStore(folder / "other", {"seed": "2"}, resume=True)
    shutil.copy(*folder.glob("*.npz"), folder / "other")
    assert store.load("feeder a/b") is None


def test_a_result_damaged_at_any_byte_is_right_or_missing(folder):
    store = FolderStore(folder, {"seed": "1"}, resume=True)
    (file,) = folder.glob("*.npz")
    whole, missing = file.read_bytes(), 0
    for at in range(len(whole)):
        file.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        found = store.load("feeder a/b")
        missing += found is None
        assert found is None or content(found) == content(FOUND)
    assert missing > len(whole) / 2
    file.write_bytes(whole[:100])
    assert store.load("feeder a/b") is None


@pytest.mark.parametrize("damage", [lambda _: "{", lambda text: text.replace('"1"', '"7"')])
def test_a_damaged_record_loses_nothing(folder, damage):
    (folder / "run.json").write_text(damage((folder / "run.json").read_text()))
    assert FolderStore(folder, {"seed": "1"}, resume=True).load("feeder a/b").evaluations == 5
