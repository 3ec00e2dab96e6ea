"""The groups of a dataset: planned on its sample, and counted on all its rows."""

from collections.abc import Callable

import numpy as np

from cloudvista.clusters.groups.cell_sizes import CellSizes
from cloudvista.clusters.groups.pipeline import FoundGroups, find_groups, plan_grid
from cloudvista.schemas.summaries import GroupOptions
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.spark.summary_passes import Passes
from cloudvista.store.datasets import StoredDataset


def plan_groups(dataset: StoredDataset, options: GroupOptions) -> CellSizes:
    """Refuses, without a pass, what cannot work."""
    profile = dataset.description.profile
    weights = np.ones(len(profile.columns))
    for name, weight in options.weights.items():
        weights[dataset.description.place(name, "weights")] = weight
    return plan_grid(dataset.normalized_sample().values, profile.rows, weights, options)


def group_dataset(
    open: Callable[[], Reading], dataset: StoredDataset, options: GroupOptions, progress: Progress
) -> FoundGroups:
    """`open` is called only if the sample is not the whole table."""
    progress.part("Finding the components", 0, 0.1)
    sizing = plan_groups(dataset, options)
    passes = Passes(open, dataset, progress.part("", 0.1, 1), expected=options.iterations + 2)
    return find_groups(sizing, dataset.description.scale(), options, passes)
