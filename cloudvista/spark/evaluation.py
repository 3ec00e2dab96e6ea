"""Chen's experiment: the VISTA and Kandogan ranges, compared over RandGen tours of all rows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from operator import add

import numpy as np

from cloudvista.errors import InputError
from cloudvista.model.frames import Frame
from cloudvista.model.quality import Quality, error_rate, measure_frame
from cloudvista.model.tours.functions import seed_sequence
from cloudvista.model.tours.planning import MAX_TOUR_WEIGHTS
from cloudvista.model.views import View
from cloudvista.schemas import BatchOptions, EvaluationOptions
from cloudvista.schemas.views import ModelName
from cloudvista.spark.counts import count_frames
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.store.datasets import StoredDataset
from cloudvista.tables.scan.blocks import Block
from cloudvista.tables.scan.classes import count_pairs
from cloudvista.tables.schema.columns import Column

MAX_PAIRS = 100_000


@dataclass(frozen=True)
class Scores:
    """Means over the rounds, as fractions."""

    coverage: float
    purity: float
    out_of_area: float
    deviation: dict[str, float]  # of each, between the rounds


def evaluate_model(
    reading: Reading,
    dataset: StoredDataset,
    model: ModelName,
    options: EvaluationOptions,
    progress: Progress,
) -> Scores:
    """After each step, out-of-area is taken at the old zoom, and the rest after AutoZoom."""
    described = dataset.description
    if (most := MAX_TOUR_WEIGHTS // len(described.lower)) < options.rounds * options.steps:
        raise InputError(f"With so many columns, `rounds` × `steps` is limited to {most:,}.")
    zoomed, unzoomed = list[View](), list[View]()
    for seed in seed_sequence(options.seed, 4).generate_state(options.rounds).tolist():
        asked = BatchOptions(seed=seed, frames=options.steps + 1, model=model, zoom="origin")
        asked = asked.model_copy(update={"step": options.step, "resolution": options.resolution})
        views = dataset.plan(asked, check=progress.check).views
        zoomed += views[1:]
        unzoomed += [replace(new, zoom=old.zoom) for old, new in pairwise(views)]

    def measured(views: list[View], resolution: int, part: Progress) -> list[Quality]:
        scaled = described.normalization(model)
        found = count_frames(reading, described.profile, scaled, views, resolution, _measure, part)
        return [quality for some in found for quality in some]

    after = measured(zoomed, options.resolution, progress.part(progress.step, 0, 0.7))
    before = measured(unzoomed, 1, progress.part(progress.step, 0.7, 1))
    series = {
        "coverage": [quality.coverage for quality in after],
        "purity": [quality.purity or 0.0 for quality in after],
        "out_of_area": [quality.out_of_area for quality in before],
    }
    rounds = {name: np.reshape(v, (options.rounds, -1)).mean(axis=1) for name, v in series.items()}
    return Scores(
        **{name: float(means.mean()) for name, means in rounds.items()},
        deviation={name: float(means.std()) for name, means in rounds.items()},
    )


def column_error(reading: Reading, clusters: Column, progress: Progress) -> float:
    """The error rate of a column of cluster ids, against the dataset's label."""
    assert reading.selection.label is not None
    task = partial(_pairs, clusters, reading.selection.label)
    return error_rate(reading.reduce(task, add, progress, also=[clusters]))


def _measure(task: int, indices: range, frames: Iterator[Frame]) -> list[Quality]:
    return list(map(measure_frame, frames))


def _pairs(clusters: Column, label: Column, blocks: Iterator[Block]) -> Counter[tuple[str, str]]:
    rows = Counter[tuple[str, str]]()
    for block in blocks:
        rows += count_pairs(*(block.cells.names(c)[block.usable] for c in (clusters, label)))
        if len({pair[0] for pair in rows}) * len({pair[1] for pair in rows}) > MAX_PAIRS:
            raise InputError(
                f"{clusters.name!r} and {label.name!r} have too many different values to match: "
                f"the limit is {MAX_PAIRS:,} pairs. Name a column of cluster ids in `against`."
            )
    return rows
