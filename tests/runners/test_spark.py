import pytest
from cloudvista.spark.engine import Engine
from py4j.protocol import Py4JNetworkError

from cloudvista.runners.progress import Progress
from cloudvista.settings import load_settings


def test_an_interrupt_that_py4j_turns_into_a_network_error_stays_an_interrupt(spark_context):
    def interrupted():
        try:
            raise KeyboardInterrupt
        finally:
            raise Py4JNetworkError("Answer from Java side is empty")

    with Engine(load_settings(), context=spark_context) as engine:
        with pytest.raises(KeyboardInterrupt):
            engine.run(interrupted, Progress())
        assert engine.map(abs, [-1], Progress()) == [1]
