"""The public names, and that their types say what the code does."""

import inspect
import typing
from types import UnionType

import numpy as np
import pandas as pd
import pytest

import cloudvista
from cloudvista import errors
from cloudvista.library import documents, keywords
from cloudvista.schemas import AnimationOptions, BatchOptions, DatasetOptions
from cloudvista.schemas.labelings import LabelingSettings
from cloudvista.schemas.summaries import BandOptions, GroupOptions


def test_the_public_surface_is_small_and_importable():
    names = ["Bands", "Batch", "Client", "Dataset", "Grouping", "Job", "Labeling", "Local"]
    names += ["__version__", "errors", "open_batch", "open_labeling", "refine_map"]
    assert cloudvista.__all__ == names
    assert all(getattr(cloudvista, name) for name in names)
    assert all(issubclass(getattr(errors, name), errors.CloudVistaError) for name in errors.__all__)

    def verbs(kind):
        return {name for name in dir(kind) if not name.startswith("_")}

    expected = {
        **dict.fromkeys(
            ["Client", "Local"],
            "dataset register close jobs datasets batch batches labeling labelings grouping "
            "groupings bands",
        ),
        "Job": "status progress result cancel",
        "Dataset": "batch ranking label cluster drill summarize bands delete",
        "Batch": "by_class view quality map more save delete",
        "Labeling": "map labels table snapshots save delete",
        "Grouping": "drill save delete",
        "Bands": "save delete",
    }
    for kind, names in expected.items():
        assert verbs(getattr(cloudvista, kind)) == set(names.split())


@pytest.mark.parametrize(
    ("typed", "model", "besides"),
    [
        (keywords.DatasetKeywords, DatasetOptions, []),
        (keywords.BatchKeywords, BatchOptions, ["out", "overwrite"]),
        (keywords.LabelingKeywords, LabelingSettings, ["out", "overwrite"]),
        (keywords.GroupKeywords, GroupOptions, []),
        (keywords.BandKeywords, BandOptions, []),
        (keywords.SaveKeywords, AnimationOptions, ["clusters"]),
    ],
)
def test_the_typed_keywords_are_the_fields_of_their_request(typed, model, besides):
    assert typed.__annotations__.keys() == {*model.model_fields, *besides}


def test_a_notebook_sees_each_keyword_with_its_default():
    found = inspect.signature(cloudvista.Dataset.batch).parameters
    assert (found["frames"].default, found["out"].default, found["wait"].default) == (
        100,
        None,
        True,
    )


def assert_fits(value, kind):
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if typing.is_typeddict(kind):
        assert kind.__required_keys__ <= value.keys() <= kind.__annotations__.keys()
        for name, item in value.items():
            assert_fits(item, typing.get_type_hints(kind)[name])
    elif origin is UnionType:
        if value is not None:
            assert_fits(value, arguments[0])
    elif origin in (list, dict):
        assert isinstance(value, origin)
        for item in value.values() if origin is dict else value:
            assert_fits(item, arguments[-1])
    elif kind in (int, float, str, bool):
        assert isinstance(value, kind)
    else:
        assert kind is typing.Any or isinstance(value, np.ndarray)


def test_results_have_the_keys_and_types_that_their_typed_dicts_declare(table):
    dataset = cloudvista.Local(engine="embedded").dataset(pd.DataFrame(table), label="kind")
    batch = dataset.batch(frames=1, resolution=64)
    map = batch.map(0)
    labeling = dataset.label(cloudvista.refine_map(map, 0, map), adaptive=True)
    assert_fits(dataset.profile, documents.ProfileDict)
    assert_fits(dataset.ranking(), list[documents.RankDict])
    assert_fits(batch.view(0), documents.FrameViewDict)
    assert_fits(batch.quality(), documents.QualityDict)
    assert_fits(labeling.map, documents.MapDict)
    assert_fits(labeling.summary, documents.LabelingDict)
    assert_fits(labeling.snapshots(), list[documents.SnapshotDict])
    assert_fits(dataset.summarize().summary, documents.GroupingDict)
    assert_fits(dataset.bands().summary, documents.BandsDict)
