import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from cloudvista.errors import ConflictError, InputError
from cloudvista.operations.batches import BATCHES
from cloudvista.store.batches import StoredBatch
from cloudvista.store.datasets import load_dataset
from cloudvista.store.folders import draft_of

PART = "part-00000-abc.parquet"


def write(target, text="new", *, replace=False, then=lambda: None):
    with draft_of(str(target), replace=replace) as draft:
        Path(draft, PART).write_text(text)
        then()


def fail():
    raise KeyboardInterrupt


def test_nothing_shows_until_the_folder_is_whole(tmp_path):
    seen = []
    write(tmp_path / "a/out", then=lambda: seen.append((tmp_path / "a/out").exists()))
    assert seen == [False]
    assert os.listdir(tmp_path / "a") == ["out"]


def test_a_failure_leaves_the_old_folder_as_it_was(tmp_path):
    write(tmp_path / "out", "old")
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "out", replace=True, then=fail)
    assert os.listdir(tmp_path) == ["out"]
    assert (tmp_path / "out" / PART).read_text() == "old"


def test_a_folder_that_appeared_meanwhile_is_not_overwritten(tmp_path):
    with pytest.raises(ConflictError, match="meanwhile"):
        write(tmp_path / "out", then=lambda: write(tmp_path / "out", "theirs"))
    assert (tmp_path / "out" / PART).read_text() == "theirs"


def test_an_empty_folder_is_filled_and_stays_the_same_folder(tmp_path):
    before = tmp_path.stat().st_ino
    write(tmp_path)
    assert (os.listdir(tmp_path), tmp_path.stat().st_ino) == ([PART], before)


def test_the_draft_of_a_killed_process_is_swept_and_a_running_ones_is_not(tmp_path):
    ended = subprocess.check_output([sys.executable, "-c", "import os; print(os.getpid())"])
    names = [f".draft-{socket.gethostname()}-{pid}-{'0' * 32}" for pid in (int(ended), os.getpid())]
    for name in names:
        (tmp_path / name).mkdir()
    write(tmp_path / "out")
    assert sorted(os.listdir(tmp_path)) == [names[1], "out"]


def test_only_a_batch_is_replaced_and_only_if_asked(tmp_path):
    write(tmp_path / "out")
    with pytest.raises(ConflictError, match="`overwrite`"):
        BATCHES.target(str(tmp_path / "out"), overwrite=False)
    assert BATCHES.target(str(tmp_path / "out"), overwrite=True).folder == str(tmp_path / "out")
    (tmp_path / "out/notes.txt").touch()
    for target, reason in [("out", "not part of a batch"), ("out/notes.txt", "is a file")]:
        with pytest.raises(ConflictError, match=reason):
            BATCHES.target(str(tmp_path / target), overwrite=True)


def test_a_batch_without_its_manifest_or_of_a_newer_version_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a complete batch"):
        StoredBatch(str(tmp_path))
    (tmp_path / "_manifest.json").write_text(json.dumps({"format_version": 3}))
    with pytest.raises(InputError, match=r"version 3.*Upgrade"):
        StoredBatch(str(tmp_path))


def test_a_saved_dataset_comes_back_whole(passes, tmp_path):
    table = {"a": [1.0, None, 3.5], "b": [0.1, 0.2, 0.4], "c": [1, 5, 2], "kind": ["x", "y", None]}
    dataset = passes.dataset(table, label="kind", where="b > 0", reduce=2)
    dataset.save(str(tmp_path / "dataset"))
    back = load_dataset(str(tmp_path / "dataset"))
    assert back.description == dataset.description
    assert back.sample.values.tolist() == dataset.sample.values.tolist()
    assert (back.positions.tolist(), back.codes.tolist()) == ([0, 1, 2], [0, 1, 2])
