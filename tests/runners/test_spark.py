import pytest
from py4j.protocol import Py4JNetworkError

from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.settings import load_settings


def test_an_interrupt_that_py4j_turns_into_a_network_error_stays_an_interrupt(spark_context):
    def interrupted():
        try:
            raise KeyboardInterrupt
        finally:
            raise Py4JNetworkError("Answer from Java side is empty")

    with LocalSession(load_settings(), spark_context) as session:
        spark = session.engine.spark
        with pytest.raises(KeyboardInterrupt):
            spark.run(interrupted, Progress())
        assert spark.map(lambda share, report: -share, [1], Progress()) == [-1]
