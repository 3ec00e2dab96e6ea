"""Counting the rows that lie outside some limits."""

import operator
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from cloudvista.model.bounds import Bounds
from cloudvista.passes.rows import RowPass
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.selection import Selection


def outlier_pass(selection: Selection, limits: Mapping[int, Bounds]) -> RowPass[int]:
    """`limits` are by the axis's place."""
    return RowPass(partial(_count_outside, selection, limits), operator.add)


def _count_outside(
    selection: Selection, limits: Mapping[int, Bounds], blocks: Iterable[Block]
) -> int:
    count = 0
    for block in blocks:
        axes = list(block.values(selection))
        outside = np.zeros(len(axes[0]), np.bool_)
        for place, ends in limits.items():
            outside |= ends.excludes(axes[place].astype(np.float64, copy=False))
        count += int(outside.sum())
    return count
