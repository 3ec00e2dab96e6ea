"""A batch's folder opened, saved, exported and played, with no Spark."""

import html
import sys

import numpy as np
import pytest
from PIL import Image

from cloudvista import errors, open_batch
from cloudvista.library import batch as batch_module
from tests.processes import Server, cloudvista
from tests.service.work import family, frames


@pytest.fixture
def batch(stored):
    return open_batch(stored.folder)


def test_an_opened_batch_has_the_stored_frames_but_cannot_go_on(batch, stored):
    assert np.array_equal(batch[7], stored.frame(7).dense())
    assert batch.by_class(7).sum(axis=(1, 2)).sum() == 2000 - stored.frame(7).out_of_area
    with pytest.raises(errors.ConflictError, match="no dataset"):
        batch.more()


def test_a_folder_that_is_no_batch_is_refused(tmp_path):
    with pytest.raises(errors.InputError, match="not a complete batch"):
        open_batch(tmp_path)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("tour.mp4", {}, "must end in"),
        ("missing/tour.gif", {}, "does not exist"),
        ("tour.gif", {"resolution": 48}, "does not divide"),
        ("tour.html", {"resolution": 48}, "does not divide"),
        ("tour.html", {"stop": 0}, "no frame"),
        ("tour.png", {"start": 20}, "no frame 20"),
    ],
)
def test_a_save_that_cannot_work_writes_nothing(batch, tmp_path, name, options, cause):
    with pytest.raises(errors.InputError, match=cause):
        batch.save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_the_inline_player_is_cut_to_what_a_notebook_can_carry(batch, monkeypatch):
    whole = batch._repr_html_()
    assert html.unescape(whole).count('sandbox="allow-scripts"') == 1
    monkeypatch.setattr(batch_module, "_INLINE_BYTES", 10_000)
    with pytest.warns(UserWarning, match="Only the first"):
        assert len(batch._repr_html_()) < len(whole)


def test_export_writes_an_animation_and_replaces_it_only_if_asked(stored, tmp_path):
    command = ["export", stored.folder, "--out", out := tmp_path / "tour.gif"]
    assert cloudvista(*command, "--stop", 4, "--fps", 10).returncode == 0
    refused = cloudvista(*command)
    assert (refused.returncode, "--overwrite" in refused.stderr) == (2, True)
    with Image.open(out) as image:
        assert (image.n_frames, image.info["duration"]) == (4, 100)
    assert cloudvista(*command, "--overwrite").returncode == 0
    with Image.open(out) as image:
        assert image.n_frames == 20


def test_play_serves_the_folder_without_starting_spark(stored, tmp_path):
    command = [sys.executable, "-m", "cloudvista", "play", stored.folder]
    with Server(tmp_path, command=command) as player:
        (opened,) = player.http.get("/v1/batches").json()["items"]
        assert np.array_equal(frames(player, opened["id"])[5].dense(), stored.frame(5).dense())
        assert not family(player)
    assert player.process.returncode == 0
    assert len(open_batch(stored.folder)) == 20


def test_play_refuses_a_folder_that_is_no_batch(tmp_path):
    ran = cloudvista("play", tmp_path, "--port", 0)
    assert (ran.returncode, "not a complete batch" in ran.stderr) == (2, True)
