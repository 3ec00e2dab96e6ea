"""Every pass gives the same on real Spark as on the embedded runner, with other shares too."""

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from cloudvista.operations.bands import BANDS
from cloudvista.operations.batches import BATCHES
from cloudvista.operations.datasets import make_dataset, open_checked
from cloudvista.operations.evaluation import column_error, evaluate_model
from cloudvista.operations.groupings import GROUPINGS
from cloudvista.operations.kind import Target
from cloudvista.operations.labelings import LABELINGS
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.schemas import BatchOptions, DatasetOptions, EvaluationOptions
from cloudvista.schemas.labelings import LabelingOptions, MapOptions
from cloudvista.schemas.summaries import BandSettings, GroupOptions
from cloudvista.settings import load_settings
from cloudvista.store.exports import as_map
from cloudvista.tables.scan.table import FEW_FILES
from tests import reference

ROWS = 70_000  # more than a sample holds, so that summaries need their passes


@pytest.fixture(scope="module")
def table():
    columns = reference.clusters(ROWS, 4)
    columns["x1"][::97] = np.nan
    return pa.table(columns)


@pytest.fixture(scope="module")
def sessions(spark_context):
    with (
        LocalSession(load_settings(engine="spark", partitions=2), spark_context) as spark,
        LocalSession(load_settings(engine="embedded", partitions=3)) as embedded,
    ):
        yield spark, embedded
        assert (spark.engine.name, embedded.engine.name) == ("spark", "embedded")


def datasets_of(sessions, path, **options):
    asked = DatasetOptions(label="kind", **options)
    source = open_checked(str(path), asked)
    return [make_dataset(session, source, asked, Progress()) for session in sessions]


@pytest.fixture(scope="module")
def datasets(sessions, table, tmp_path_factory):
    pyarrow.csv.write_csv(table, path := tmp_path_factory.mktemp("equality") / "table.csv")
    return datasets_of(sessions, path)


@pytest.fixture
def on_both(sessions, datasets, tmp_path):
    def run(kind, options):
        return [
            kind.run(session, dataset, options, Target(f"{tmp_path}/{place}", True), Progress())
            for place, (session, dataset) in enumerate(zip(sessions, datasets, strict=True))
        ]

    return run


def assert_same_dataset(one, other):
    assert one.description == other.description
    assert one.description.profile.rows == ROWS
    np.testing.assert_array_equal(one.positions, other.positions)
    np.testing.assert_array_equal(one.sample.values, other.sample.values)
    np.testing.assert_array_equal(one.codes, other.codes)


def test_conversion_and_profile(datasets):
    assert_same_dataset(*datasets)


def test_footers_and_the_profile_of_components(sessions, table, tmp_path):
    for number, part in enumerate(table.to_batches(ROWS // (FEW_FILES + 5))):
        pq.write_table(pa.table(part), tmp_path / f"part-{number}.parquet")
    assert_same_dataset(*datasets_of(sessions, tmp_path, reduce=3))


@pytest.mark.parametrize("frames", [2, 80], ids=["merged by the driver", "shuffled"])
def test_frames(on_both, frames):
    one, other = on_both(BATCHES, BatchOptions(frames=frames, resolution=128))
    assert (len(one.paths) > 1) == (frames > 2)
    assert pq.read_table(one.folder).equals(pq.read_table(other.folder))


def test_densities_and_labels(on_both):
    map = as_map(on_both(BATCHES, BatchOptions(frames=1, resolution=128))[0], 0, MapOptions())
    one, other = on_both(LABELINGS, LabelingOptions(map=map, adaptive=True))
    assert pa.concat_tables(one.tables()).equals(pa.concat_tables(other.tables()))
    assert (one.map(), one.snapshots(0)) == (other.map(), other.snapshots(0))
    assert one.summary == other.summary


def test_groups(on_both):
    one, other = on_both(GROUPINGS, GroupOptions(iterations=2))
    assert one.summary.sample_groups == other.summary.sample_groups
    for ours, theirs in zip(one.summary.groups, other.summary.groups, strict=True):
        assert (ours.rows, ours.first_row, ours.min) == (theirs.rows, theirs.first_row, theirs.min)
        assert ours.center == pytest.approx(theirs.center, rel=2e-8, abs=2e-9)


def test_bands(on_both):
    one, other = on_both(BANDS, BandSettings(components=3))
    assert one == other


def test_frame_quality_and_class_pairs(sessions, datasets):
    found = []
    for session, dataset in zip(sessions, datasets, strict=True):
        reading = session.open(dataset.description, Progress())
        options = EvaluationOptions(rounds=1, steps=2, resolution=32)
        scores = evaluate_model(reading, dataset, "vista", options, Progress())
        found.append((scores, column_error(reading, reading.selection.label, Progress())))
    assert found[0] == found[1]


def test_a_prepared_table_gives_the_same_profile_frames_and_labels(sessions, table, tmp_path):
    """It also takes the passes that count outliers and that try a labeling's types."""
    random = np.random.default_rng(0)
    far = np.where(np.arange(ROWS) % 1100, random.normal(size=ROWS), 1e6 + random.random(ROWS))
    vectors = pa.FixedSizeListArray.from_arrays(random.normal(size=ROWS * 32), 32)
    more = {
        "income": np.exp(random.normal(10, 1, ROWS)),
        "marked": np.where(random.random(ROWS) < 0.05, -999, random.normal(size=ROWS)),
        "far": far,
        "emb": vectors,
    }
    whole = pa.table(dict(zip(table.column_names, table.columns, strict=True)) | more)
    (tmp_path / "t").mkdir()
    for number, count in enumerate([np.arange(ROWS // 2), np.full(ROWS // 2, 0.5)]):
        part = whole.slice(number * ROWS // 2, ROWS // 2).append_column("count", pa.array(count))
        pq.write_table(part, tmp_path / "t" / f"{number}.parquet")
    asked = {"prepare": "auto", "transform": {"x0": "rank", "x2": "asinh:2"}, "exclude": ["count"]}
    datasets = datasets_of(sessions, tmp_path / "t", **asked)
    assert_same_dataset(*datasets)
    assert datasets[0].description.outliers == 64
    found = []
    for place, (session, dataset) in enumerate(zip(sessions, datasets, strict=True)):
        tour, labels = (Target(f"{tmp_path}/{name}{place}") for name in ("tour", "labels"))
        batch = BATCHES.run(session, dataset, BatchOptions(frames=3), tour, Progress())
        drawn = LabelingOptions(map=as_map(batch, 0, MapOptions(clusters=2)))
        labeling = LABELINGS.run(session, dataset, drawn, labels, Progress())
        frames = [frame.dense().tobytes() for frame in batch.frames(range(3))]
        found.append(
            (frames, pa.concat_tables(labeling.tables(bare=True)), labeling.summary.notices)
        )
    assert found[0] == found[1]
