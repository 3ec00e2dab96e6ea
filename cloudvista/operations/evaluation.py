"""Chen's experiment: the VISTA and Kandogan ranges, compared over RandGen tours of all rows."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cloudvista.errors import InputError
from cloudvista.model.quality import Quality, error_rate
from cloudvista.model.tours.functions import seed_sequence
from cloudvista.model.tours.planning import MAX_TOUR_WEIGHTS
from cloudvista.model.views import View
from cloudvista.operations.steps.counting import count_frames
from cloudvista.operations.steps.reading import Reading
from cloudvista.passes.class_pairs import class_pairs_pass
from cloudvista.passes.frames import measure_frames
from cloudvista.runners.progress import Progress
from cloudvista.schemas import BatchOptions, EvaluationOptions
from cloudvista.schemas.views import ModelName
from cloudvista.store.datasets import StoredDataset
from cloudvista.tables.schema.columns import Column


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
    limit = MAX_TOUR_WEIGHTS // len(described.profile.columns)
    if limit < options.rounds * options.steps:
        raise InputError(f"With so many columns, `rounds` × `steps` is limited to {limit:,}.")
    zoomed, unzoomed = list[View](), list[View]()
    for seed in seed_sequence(options.seed, 4).generate_state(options.rounds).tolist():
        asked = BatchOptions(seed=seed, frames=options.steps + 1, model=model, zoom="origin")
        asked = asked.model_copy(update={"step": options.step, "resolution": options.resolution})
        views = dataset.plan(asked, check=progress.check).views
        zoomed += views[1:]
        unzoomed += [replace(new, zoom=old.zoom) for old, new in pairwise(views)]

    def measured(views: list[View], resolution: int, part: Progress) -> list[Quality]:
        found = count_frames(reading, described, model, views, resolution, measure_frames, part)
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
    return error_rate(reading.run(class_pairs_pass(clusters, reading.selection.label), progress))
