"""The footer pass: the schema and row groups of many Parquet files."""

from collections.abc import Sequence
from itertools import chain, pairwise

from cloudvista.spark.engine import Engine, even_cuts
from cloudvista.spark.progress import Progress
from cloudvista.tables.scan.table import FEW_FILES, Footer, read_footers
from cloudvista.tables.sources.files import SourceFile

_FILES_PER_SECOND = 500


def all_footers(engine: Engine, files: Sequence[SourceFile], progress: Progress) -> list[Footer]:
    """A few are quicker to read here than to send to Spark."""
    if len(files) <= FEW_FILES:
        return read_footers(files)
    tasks = engine.tasks_for(len(files) / _FILES_PER_SECOND)
    cuts = sorted(set(even_cuts(len(files), tasks)))
    shares = [files[first:last] for first, last in pairwise(cuts)]
    return list(chain.from_iterable(engine.map(read_footers, shares, progress)))
