"""Which runner `auto` chooses. No Spark is started here."""

import pytest
from pyspark import SparkContext

from cloudvista.runners.engine import SPARK_FROM_SECONDS, Engine
from cloudvista.runners.progress import Progress
from cloudvista.runners.spark.runner import SparkRunner
from cloudvista.settings import load_settings


@pytest.fixture
def chosen(monkeypatch):
    monkeypatch.setattr(SparkContext, "_active_spark_context", None)
    monkeypatch.setattr(SparkRunner, "start", lambda self, progress: None)

    def choose(seconds=1.0, context=None, **settings):
        engine = Engine(load_settings(**settings), context)
        runner = engine.runner(seconds, Progress())
        engine.close()
        assert isinstance(runner, SparkRunner) == (engine.name == "spark")
        return engine.name

    return choose


def test_only_big_work_repays_a_spark(chosen):
    assert (chosen(), chosen(SPARK_FROM_SECONDS)) == ("embedded", "spark")


def test_a_master_or_a_session_means_spark(chosen, monkeypatch):
    assert chosen(master="local[*]") == chosen(context=object()) == "spark"
    monkeypatch.setattr(SparkContext, "_active_spark_context", object())
    assert chosen() == "spark"


def test_spark_submit_means_spark(chosen, monkeypatch):
    monkeypatch.setenv("PYSPARK_GATEWAY_PORT", "1")
    assert chosen() == "spark"


def test_a_master_in_the_users_spark_defaults_means_spark(chosen, monkeypatch, tmp_path):
    monkeypatch.setenv("SPARK_CONF_DIR", str(tmp_path))
    assert chosen() == "embedded"
    (tmp_path / "spark-defaults.conf").write_text("spark.master  yarn\n")
    assert chosen() == "spark"


def test_a_named_engine_is_used_whatever_the_work_and_a_flag_outranks_the_variable(
    chosen, monkeypatch
):
    monkeypatch.setenv("CLOUDVISTA_ENGINE", "embedded")
    assert chosen(10 * SPARK_FROM_SECONDS, master="local") == "embedded"
    assert chosen(engine="spark") == "spark"
