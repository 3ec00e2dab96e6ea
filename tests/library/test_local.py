"""What only Local does. test_verbs.py has what it shares with Client."""

import gc
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pyspark.sql import SparkSession

import cloudvista
from cloudvista import errors
from cloudvista.runners.spark.java import java_home
from tests.maps import box, flat_map
from tests.service.work import HUGE

TOUR = {"frames": 20, "resolution": 64, "seed": 2}


@pytest.fixture(scope="module")
def spark(spark_context):
    return SparkSession(spark_context)


@pytest.fixture
def local():
    with cloudvista.Local(engine="embedded", progress=False) as opened:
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


def test_a_spark_data_frame_is_a_table(spark):
    local = cloudvista.Local(spark, progress=False)
    frame = spark.range(500, numPartitions=2).selectExpr("sin(id) a", "cos(id) b", "id % 3 kind")
    batch = local.dataset(frame, label="kind").batch(frames=1)
    assert (batch.columns, len(batch.classes)) == (["a", "b"], 3)
    assert batch[0].sum() + batch.view(0)["out_of_area"] == 500


def test_only_a_batch_with_out_outlives_the_session_and_none_is_overwritten(table, tmp_path):
    pd.DataFrame(table).to_csv(source := tmp_path / "table.csv", index=False)
    with cloudvista.Local(engine="embedded", progress=False) as local:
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


def test_two_jobs_cannot_write_one_folder(local, tmp_path):
    dataset = local.dataset(np.random.default_rng(0).random((500_000, 2)))
    first = dataset.batch(**HUGE, out=tmp_path / "tour", wait=False)
    with pytest.raises(errors.ConflictError, match="Another job is writing"):
        dataset.batch(frames=1, out=tmp_path / "tour", overwrite=True)
    first.cancel()
    assert len(dataset.batch(frames=1, out=tmp_path / "tour")) == 1


def test_views_make_a_path_from_a_list_or_from_the_explorers_file(local, table, tmp_path):
    dataset = local.dataset(pd.DataFrame(table))
    views = [{"alpha": [1.0, 0.5, 0.0]}, {"alpha": [0.0, 0.5, 1.0]}]
    (file := tmp_path / "views.json").write_text(json.dumps({"format_version": 1, "views": views}))
    for given in (views, file):
        assert dataset.batch(views=given, frames=3).view(2)["alpha"] == views[1]["alpha"]
    with pytest.raises(errors.InputError, match="were made on the columns"):
        dataset.batch(views={"columns": ["a", "b", "c"], "views": views})


def test_mistakes_are_typed_errors():
    with pytest.raises(errors.InputError, match="classic SparkSession"):
        cloudvista.Local("local[2]")
    with pytest.raises(errors.InputError, match="auto, embedded or spark"):
        cloudvista.Local(engine="dask")


@pytest.mark.parametrize("verb", ["batch", "label"])
def test_an_unnamed_local_lasts_exactly_as_long_as_something_of_it_does(table, verb):
    dataset = cloudvista.Local(engine="embedded", progress=False).dataset(pd.DataFrame(table))
    gc.collect()
    made = dataset.batch(frames=1)
    if verb == "label":
        made = dataset.label(made.map(0))
    del dataset
    gc.collect()
    assert len(made.labels() if verb == "label" else made[0]) > 1
    scratch = os.path.dirname(made.id)
    del made
    assert not os.path.exists(scratch)


def test_a_cached_copy_and_a_saved_table_go_with_the_last_dataset_that_reads_them(table, tmp_path):
    (source := tmp_path / "big.csv").write_text("a,b,n\n" + f"1,2,{'x' * 1000}\n3,1,y\n" * 17_000)
    with cloudvista.Local(engine="embedded", cache=tmp_path / "cache", progress=False) as local:
        scratch = local._backend.session.engine.scratch
        parent, twin = local.dataset(source), local.dataset(source, columns=["b", "a"])
        child = parent.drill(flat_map((1, box(-1, -1, 1, 1))), 0)
        for dataset in (parent, twin, child):
            assert list(tmp_path.glob("cache/copies/*/*.parquet"))
            dataset.delete()
        assert not list(tmp_path.glob("cache/copies/*"))

        in_memory = local.dataset(pd.DataFrame(table))
        in_memory.batch(frames=1)
        in_memory.delete()
        with pytest.raises(errors.InputError):
            local.dataset(pd.DataFrame(table), where="x0 > 1000")
        assert not [path for path in scratch.rglob("*") if path.is_file()]


NEXT_SESSION = """
import logging, os
import numpy as np, psutil, cloudvista
from pyspark import SparkConf, SparkContext

def state():
    return dict(os.environ), logging.getLogger().filters[:], logging.getLogger("py4j").level

before = state()
with cloudvista.Local(engine="spark", progress=False) as local:
    local.dataset(np.eye(3)).batch(frames=1)
    (ours,) = psutil.Process().children()
assert state() == before
ours.wait(60)
theirs = SparkContext(conf=SparkConf().set("spark.ui.enabled", "false"))
settings = str(theirs.getConf().getAll())
ours = ["CloudVista", "spark.python.daemon.module", "spark.shuffle.compress", "TieredStopAtLevel"]
assert not [text for text in ours if text in settings], settings
print("started")
"""


def test_a_closed_local_leaves_no_setting_and_no_jvm_to_the_users_next_session(tmp_path):
    env = os.environ | {"JAVA_HOME": str(java_home(tmp_path)), "SPARK_LOCAL_IP": "127.0.0.1"}
    done = subprocess.run(
        [sys.executable, "-c", NEXT_SESSION], env=env, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "started\n", done.stderr[-3000:]
