"""The pass that counts the rows of each pair of a cluster and a class."""

import operator
from collections import Counter
from collections.abc import Iterator
from functools import partial

from cloudvista.errors import InputError
from cloudvista.passes.rows import RowPass
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.classes import count_pairs
from cloudvista.tables.schema.columns import Column

MAX_PAIRS = 100_000


def class_pairs_pass(clusters: Column, label: Column) -> RowPass[Counter[tuple[str, str]]]:
    return RowPass(partial(_count, clusters, label), operator.add, also=[clusters])


def _count(clusters: Column, label: Column, blocks: Iterator[Block]) -> Counter[tuple[str, str]]:
    rows = Counter[tuple[str, str]]()
    for block in blocks:
        rows += count_pairs(*(block.cells.names(c)[block.usable] for c in (clusters, label)))
        if len({pair[0] for pair in rows}) * len({pair[1] for pair in rows}) > MAX_PAIRS:
            raise InputError(
                f"{clusters.name!r} and {label.name!r} have too many different values to match: "
                f"the limit is {MAX_PAIRS:,} pairs. Name a column of cluster ids in `against`."
            )
    return rows
