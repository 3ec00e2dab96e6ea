import gzip
import io
import os

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from pyarrow.fs import FileSelector

import cloudvista
from cloudvista.errors import ConflictError, InputError
from cloudvista.store.folders import draft_of
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import list_files
from tests import reference
from tests.cluster.conftest import SECRET


def put(s3, key, data=b"a,b\n1,2\n"):
    with s3.open_output_stream(f"lake/{key}", compression=None) as file:
        file.write(data)


def keys(s3, prefix):
    found = s3.get_file_info(FileSelector(f"lake/{prefix}", recursive=True, allow_not_found=True))
    return sorted(info.base_name for info in found if info.is_file)


@pytest.fixture
def local(s3, spark_context, monkeypatch):
    """This process's Spark started before the S3 variables were set, so workers are told them."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.setitem(spark_context.environment, name, os.environ[name])
    with cloudvista.Local(progress=False) as session:
        yield session


def test_folders_globs_and_hive_keys_are_listed_as_on_a_disk(s3):
    for key in ["y=1/a.csv", "y=1/_SUCCESS", "y=2/deep/b.csv", "y=2/c.txt", ".hidden/d.csv"]:
        put(s3, f"listed/{key}")

    def names(pattern):
        return [
            file.path.rpartition("/")[2] for file in list_files(f"s3a://lake/listed{pattern}").files
        ]

    assert names("/") == ["a.csv", "c.txt", "b.csv"]
    assert names("/*/*.csv") == ["a.csv"]
    assert names("/**/*.csv") == ["a.csv", "b.csv"]
    assert names("/y=[2]") == ["c.txt", "b.csv"]
    assert list_files("s3://lake/listed").files[0].partition == {"y": "1"}
    with pytest.raises(InputError, match="does not exist"):
        names("/absent.csv")


def test_other_formats_on_s3_give_the_frames_of_a_local_table(s3, local):
    table = pa.table(reference.clusters(2000, 3)).drop_columns("kind")
    text, array = io.BytesIO(), io.BytesIO()
    pyarrow.csv.write_csv(table, text)
    np.save(array, np.column_stack(table.columns))
    put(s3, "forms/t.csv.gz", gzip.compress(text.getvalue()))
    put(s3, "forms/t.npy", array.getvalue())
    expected = local.dataset(table).batch(frames=2)[:]
    for name in ("t.csv.gz", "t.npy"):
        np.testing.assert_array_equal(
            local.dataset(f"s3://lake/forms/{name}").batch(frames=2)[:], expected
        )


def test_a_batch_on_s3_is_replaced_only_if_asked_and_then_wholly(s3, local):
    dataset = local.dataset(pa.table(reference.clusters(200, 3)))
    dataset.batch(out="s3://lake/kept", frames=6)
    before = keys(s3, "kept")
    with pytest.raises(ConflictError, match="`overwrite`"):
        dataset.batch(out="s3://lake/kept", frames=2)
    dataset.batch(out="s3://lake/kept", frames=2, overwrite=True)
    assert set(keys(s3, "kept")) & set(before) == {"_manifest.json"}
    assert (
        len(cloudvista.open_batch("s3://lake/kept"))
        == len(pq.read_table("lake/kept", filesystem=s3))
        == 2
    )


def test_a_failed_write_leaves_what_was_there_and_nothing_else(s3):
    put(s3, "failing/_manifest.json")

    def write_and_fail():
        with draft_of("s3://lake/failing", replace=True) as draft:
            with storage.publish(f"{draft}/whole.parquet") as file:
                file.write(b"whole")
            with storage.publish(f"{draft}/_manifest.json") as file:
                file.write(b"half")
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_and_fail()
    assert keys(s3, "failing") == ["_manifest.json"]
    assert s3.open_input_file("lake/failing/_manifest.json").read() == b"a,b\n1,2\n"


def test_an_object_that_changed_since_it_was_registered_is_refused(s3, local):
    put(s3, "changing.csv", b"a,b\n1.5,2\n3,4\n")
    dataset = local.dataset("s3://lake/changing.csv")
    put(s3, "changing.csv", b"a,b\n1.5,2\n3,4\n5,6\n")
    with pytest.raises(ConflictError, match="has changed"):
        dataset.batch()


@pytest.mark.parametrize(
    "url",
    [
        f"s3://key:{SECRET}@lake/t",
        f"s3://key:a/{SECRET}@lake/t",
        f"s3://lake/t?secret_key={SECRET}",
        f"ftp://key:{SECRET}@lake/t",
    ],
)
def test_a_url_with_a_credential_is_refused_without_repeating_it(url):
    with pytest.raises(InputError) as refusal:
        storage.absolute(url)
    assert SECRET not in str(refusal.value)
