"""From the profile pass's statistics to a dataset's sample, bounds and classes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.normalization import Normalization
from cloudvista.model.sampling import Sample, row_hashes, sample_size
from cloudvista.model.scaling import Scaling
from cloudvista.schemas.maps import OFTEN_MISSING
from cloudvista.schemas.transforms import Transform
from cloudvista.tables.profile.column_stats import ColumnStats, StatsPlan
from cloudvista.tables.scan.blocks import Scan
from cloudvista.tables.scan.classes import choose_classes
from cloudvista.tables.scan.selection import Selection

_SAMPLE_SURPLUS = 1.2  # lets a pass drop a sixth of the rows and still fill the sample
_GATHERED_AXES = 16  # at a time, so that a wide sample is not copied whole


@dataclass(frozen=True, eq=False)
class Drawn:
    """What the profile pass found of some axes."""

    names: list[str]
    stats: ColumnStats
    sample: Sample  # in the columns' own units; missing values are not filled
    positions: NDArray[np.int64]  # (sample rows,), in the input
    codes: NDArray[np.int16] | None  # (sample rows,), of the classes
    classes: dict[str, int]

    def select(self, places: list[int]) -> "Drawn":
        if places == list(range(len(self.names))):
            return self
        sample = replace(self.sample, values=self.sample.values.T[places].T)
        names = [self.names[place] for place in places]
        return replace(self, names=names, stats=self.stats.select(places), sample=sample)


@dataclass(frozen=True, eq=False)
class Measures(Drawn):
    scaling: Scaling
    transforms: dict[str, Transform]

    def normalization(self, selection: Selection) -> Normalization:
        stats = self.stats
        absent = np.array([1 - moments.count / stats.usable for moments in stats.moments])
        if selection.drop_incomplete and not selection.reduction:
            absent = stats.missing / stats.matching
        shares = zip(self.names, absent.tolist(), strict=True)
        return Normalization(
            lower=[float(bounds.lower) for bounds in self.scaling.bounds],
            upper=[float(bounds.upper) for bounds in self.scaling.bounds],
            fill=self.scaling.fill,
            columns=self.names,
            reduction=selection.reduction,
            transforms=self.transforms,
            missing={name: round(share, 3) for name, share in shares if share >= OFTEN_MISSING},
        )


def sample_share(scan: Scan, rows: int) -> float:
    """The share of `rows` to draw, so that the sample can be taken from them."""
    return min(1.0, _SAMPLE_SURPLUS * sample_size(len(scan.selection.names)) / rows)


def draw(run: Callable[[StatsPlan], ColumnStats], plan: StatsPlan, stats: ColumnStats) -> Drawn:
    """Finish the `stats` of `plan`, running the pass again only if it fell short."""
    selection = plan.scan.selection
    size = min(sample_size(len(selection.names)), stats.usable)
    while sum(map(len, stats.positions)) < size:
        share = max(sample_share(plan.scan, stats.usable), plan.sample_share * _SAMPLE_SURPLUS)
        plan = replace(plan, sample_share=share)
        stats = run(plan)

    positions = np.concatenate(stats.positions)
    drawn = _lowest_hashes(positions, size)
    sample = Sample(_gather(stats.values, drawn).T, stats.usable)
    stats.values.clear()

    classes, codes = dict[str, int](), None
    if selection.label:
        labels = [stats.labels[place] for place in drawn.tolist()]
        counts = stats.names[selection.label.name]
        if counts is None:  # too many names to count them all; a common one is in the sample
            recount = replace(
                plan, sample_share=0.0, label_candidates=(), only_classes=frozenset(labels)
            )
            counts = run(recount).names[selection.label.name]
        classes = choose_classes(counts or {}, stats.usable)
        code_of = {name: code for code, name in enumerate(classes)}
        codes = np.array([code_of.get(name, len(classes) - 1) for name in labels], np.int16)

    return Drawn(selection.names, stats, sample, positions[drawn], codes, classes)


def _lowest_hashes(positions: NDArray[np.int64], size: int) -> NDArray[np.intp]:
    """The places of the sample's rows among the candidates, in the input's order."""
    order = np.argsort(positions, kind="stable")
    hashes = row_hashes(positions[order])
    last = np.partition(hashes, size - 1)[size - 1]
    chosen = hashes < last
    chosen[np.flatnonzero(hashes == last)[: size - np.count_nonzero(chosen)]] = True
    return order[chosen]


def _gather(parts: list[NDArray[np.floating]], drawn: NDArray[np.intp]) -> NDArray[np.float64]:
    """The `drawn` rows of the joined `parts`: shape (axes, rows)."""
    values = np.empty((len(parts[0]), len(drawn)))
    for first in range(0, len(values), _GATHERED_AXES):
        axes = slice(first, first + _GATHERED_AXES)
        values[axes] = np.concatenate([part[axes] for part in parts], axis=1).take(drawn, axis=1)
    return values
