"""The same verbs with no service, on the user's own SparkSession."""

import json
import os

import numpy as np
import pandas as pd
import pytest
from pyspark.sql import SparkSession

import cloudvista
from cloudvista import errors

TOUR = {"frames": 20, "resolution": 64, "seed": 2}


@pytest.fixture(scope="module")
def spark(spark_context):
    return SparkSession(spark_context)


@pytest.fixture
def local(spark):
    with cloudvista.Local(spark, progress=False) as opened:
        yield opened


def test_the_users_session_is_neither_reconfigured_nor_stopped(spark, table, stored):
    context = spark.sparkContext

    def configuration():
        names = ["spark.jobGroup.id", "spark.job.description", "spark.scheduler.pool"]
        properties = [context.getLocalProperty(name) for name in names]
        # Reading the session's settings fills in some of the context's, so it comes first.
        return spark.conf.getAll, dict(context.getConf().getAll()), properties, dict(os.environ)

    context.setJobGroup("theirs", "Their own work")
    before = configuration()
    with cloudvista.Local(spark, progress=False) as local:
        batch = local.dataset(pd.DataFrame(table), label="kind").batch(**TOUR)
        assert np.array_equal(batch[:], [frame.dense() for frame in stored.frames(range(20))])
    assert configuration() == before
    assert context.parallelize([1, 2], 1).sum() == 3


def test_a_spark_data_frame_is_a_table(spark, local):
    frame = spark.range(500, numPartitions=2).selectExpr("sin(id) a", "cos(id) b", "id % 3 kind")
    batch = local.dataset(frame, label="kind").batch(frames=1)
    assert (batch.columns, len(batch.classes)) == (["a", "b"], 3)
    assert batch[0].sum() + batch.view(0)["out_of_area"] == 500


def test_only_a_batch_with_out_outlives_the_session_and_none_is_overwritten(spark, table, tmp_path):
    pd.DataFrame(table).to_csv(source := tmp_path / "table.csv", index=False)
    with cloudvista.Local(spark, progress=False) as local:
        dataset = local.dataset(source)
        kept = dataset.batch(frames=2, out=tmp_path / "tour")
        temporary = kept.more(2)
        assert temporary.view(1)["alpha"] == dataset.batch(frames=4).view(3)["alpha"]
        with pytest.raises(errors.ConflictError, match="`overwrite`"):
            dataset.batch(out=tmp_path / "tour")
        with pytest.raises(errors.ConflictError, match="your own folder"):
            kept.delete()
        dataset.delete()
    assert np.array_equal(cloudvista.open_batch(tmp_path / "tour")[1], kept[1])
    assert not os.path.exists(temporary.id)
    assert source.exists()
    with pytest.raises(errors.ConflictError, match="has been closed"):
        dataset.batch()
    with pytest.raises(errors.ConflictError, match="is gone"):
        temporary[0]


def test_views_make_a_path_from_a_list_or_from_the_explorers_file(local, table, tmp_path):
    dataset = local.dataset(pd.DataFrame(table))
    views = [{"alpha": [1.0, 0.5, 0.0]}, {"alpha": [0.0, 0.5, 1.0]}]
    (file := tmp_path / "views.json").write_text(json.dumps({"format_version": 1, "views": views}))
    for given in (views, file):
        assert dataset.batch(views=given, frames=3).view(2)["alpha"] == views[1]["alpha"]
    with pytest.raises(errors.InputError, match="were made on the columns"):
        dataset.batch(views={"columns": ["a", "b", "c"], "views": views})


def test_mistakes_are_typed_errors(local, table):
    with pytest.raises(errors.InputError, match="nope"):
        local.dataset(pd.DataFrame(table), label="nope")
    with pytest.raises(errors.InputError, match="classic SparkSession"):
        cloudvista.Local("local[2]")
