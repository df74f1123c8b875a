import numpy as np
import pytest

from swopt import InputError
from swopt.execution.executor import Found
from swopt.execution.store import FolderStore

FOUND = Found(np.array([[0, 2, 1]]), np.array([[5.0, 9.5]]), 5, 0.25)


@pytest.fixture
def folder(tmp_path):
    FolderStore(tmp_path, {"seed": "1"}, resume=False).save("feeder a/b", FOUND)
    return tmp_path


def test_only_resuming_keeps_results(folder):
    found = FolderStore(folder, {"seed": "1"}, resume=True).load("feeder a/b")
    assert (found.rows.tolist(), found.curve.tolist()) == ([[0, 2, 1]], [[5.0, 9.5]])
    assert (found.evaluations, found.seconds) == (5, 0.25)
    assert FolderStore(folder, {"seed": "2"}, resume=False).load("feeder a/b") is None


def test_a_damaged_result_counts_as_missing(folder):
    (file,) = folder.glob("*.npz")
    file.write_bytes(file.read_bytes()[:100])
    assert FolderStore(folder, {"seed": "1"}, resume=True).load("feeder a/b") is None


def test_a_damaged_record_is_refused(folder):
    (folder / "run.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        FolderStore(folder, {"seed": "1"}, resume=True)
