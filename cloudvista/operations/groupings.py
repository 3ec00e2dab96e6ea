"""The groups of a dataset: planned on its sample, and counted on all its rows."""

from typing import Any

import numpy as np
from pydantic import Field

from cloudvista.clusters.groups.cell_sizes import CellSizes
from cloudvista.clusters.groups.pipeline import FoundGroups, find_groups, plan_grid
from cloudvista.clusters.groups.summary import GroupSummary
from cloudvista.operations.kind import SummaryKind
from cloudvista.operations.resources import Result
from cloudvista.operations.session import Session
from cloudvista.operations.steps.summary_passes import SummaryPasses
from cloudvista.render.glyphs import glyph_picture
from cloudvista.runners.progress import Progress
from cloudvista.schemas.summaries import GroupingRequest, GroupOptions
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.store.summaries import load_rule, load_summary, save_summary


class Grouping(Result):
    dataset: str
    groups: int | None = Field(default=None, description="How many there are.")
    cell_size: float | None = Field(default=None, description="As asked for, or as chosen.")
    components: int | None = None
    request: GroupOptions


class GroupingKind(SummaryKind[GroupOptions, FoundGroups]):
    plural, singular, noun = "groupings", "grouping", "grouping"
    options, request, resource, document = GroupOptions, GroupingRequest, Grouping, GroupSummary
    action = "Group every row of a dataset around its density maxima."
    contents = "Each group's figures, columns and links, and the group of each row of the sample."

    def compute(
        self, session: Session, dataset: StoredDataset, options: GroupOptions, progress: Progress
    ) -> FoundGroups:
        progress.part("Finding the components", 0, 0.1)
        cell_sizes = _plan(dataset, options)
        counting = progress.part("", 0.1, 1)
        passes = SummaryPasses(session, dataset, counting, expected=_passes(options))
        return find_groups(cell_sizes, dataset.description.normalization, options, passes)

    def check(self, dataset: StoredDataset, options: GroupOptions) -> None:
        if options != GroupOptions():  # which always work
            _plan(dataset, options)

    def seconds(
        self, options: GroupOptions, reading: float, described: Description | None
    ) -> float:
        return _passes(options) * reading

    def fields_when_done(self, result: FoundGroups) -> dict[str, Any]:
        summary = result.summary
        fields = {name: getattr(summary, name) for name in ("rows", "cell_size", "components")}
        return fields | {"groups": len(summary.groups)}

    def picture(self, result: FoundGroups, dataset: StoredDataset, suffix: str) -> bytes:
        return glyph_picture(result.summary, dataset.normalized_sample().values, suffix)

    def summary(self, result: FoundGroups) -> GroupSummary:
        return result.summary

    def save(self, result: FoundGroups, folder: str) -> None:
        save_summary(folder, result.summary, result.rule)

    def open(self, folder: str) -> FoundGroups:
        return FoundGroups(load_summary(folder, GroupSummary), load_rule(folder))


GROUPINGS = GroupingKind()


def _passes(options: GroupOptions) -> int:
    return options.iterations + 2


def _plan(dataset: StoredDataset, options: GroupOptions) -> CellSizes:
    profile = dataset.description.profile
    weights = np.ones(len(profile.columns))
    for name, weight in options.weights.items():
        weights[dataset.description.place(name, "weights")] = weight
    return plan_grid(dataset.normalized_sample().values, profile.rows, weights, options)
