"""Making a batch: a tour planned on the sample, and every row counted into its frames."""

import uuid
from functools import partial
from typing import Any

from pydantic import Field

from cloudvista.model.tours.planning import Tour
from cloudvista.operations.kind import ResultKind, Target
from cloudvista.operations.resources import Result
from cloudvista.operations.session import Session
from cloudvista.operations.steps.counting import count_frames, pass_seconds
from cloudvista.passes.frames import write_frames
from cloudvista.runners.progress import Progress
from cloudvista.schemas import BatchOptions, BatchRequest, DatasetOptions
from cloudvista.store import folders
from cloudvista.store.batches import MANIFEST, OWN_FILES, Manifest, StoredBatch
from cloudvista.store.datasets import Description, StoredDataset, check_batch, request_of
from cloudvista.tables.readers.source import Source

_SECONDS_PER_FRAME = 0.004  # fitting, merging and writing, whatever the rows
_SEARCH_SECONDS = 5.0


class Batch(Result):
    dataset: str | None = Field(description="Null for a batch that was opened from a folder.")
    after: str | None = Field(default=None, description="The batch that this one continues.")
    source: str | None = Field(default=None, description="The folder that it was opened from.")
    classes: list[str] | None = None
    request: BatchOptions


class BatchKind(ResultKind[BatchOptions, StoredBatch]):
    plural, singular, noun = "batches", "batch", "batch"
    options, request, resource = BatchOptions, BatchRequest, Batch
    manifest, own_files = MANIFEST, OWN_FILES

    def run(
        self,
        session: Session,
        dataset: StoredDataset,
        options: BatchOptions,
        target: Target,
        progress: Progress,
        *,
        after: Tour | None = None,
        tour: Tour | None = None,
    ) -> StoredBatch:
        """The batch goes on `after` an earlier one, if given. Its `tour` may be planned already."""
        described, profile = dataset.description, dataset.description.profile
        progress.part(planning_step(options), 0, 0.05)
        tour = tour or dataset.plan(options, after, progress.check)
        reading = session.open(described, progress)
        with folders.draft_of(target.folder, replace=target.replace) as draft:
            parts = count_frames(
                reading,
                described,
                options.model,
                tour.views,
                options.resolution,
                partial(write_frames, draft, uuid.uuid4().hex[:12]),
                progress.part("Counting the frames", 0.05, 1),
                folder=draft,
            )
            progress.check()
            folders.keep_only(draft, {part.name for part in parts})
            Manifest(
                frames=options.frames,
                resolution=options.resolution,
                rows=profile.rows,
                normalization=described.normalization.for_model(options.model),
                first_step=tour.first_step,
                label=profile.label,
                classes=list(profile.classes) if profile.label else None,
                class_rows=list(profile.classes.values()) if profile.label else None,
                notices=profile.notices,
                request=request_of(described.listing, described.options, options),
                parts=parts,
            ).write(draft)
        return self.open(target.folder)

    def open(self, folder: str) -> StoredBatch:
        return StoredBatch(folder)

    def check_source(self, source: Source, table: DatasetOptions, options: BatchOptions) -> None:
        expected = source.expect(table)
        options.check_table(expected.columns, labelled=bool(table.label), fewest=expected.fewest)

    def check(self, dataset: StoredDataset, options: BatchOptions) -> None:
        check_batch(options, dataset.description.profile)

    def seconds(
        self, options: BatchOptions, reading: float, described: Description | None
    ) -> float:
        fixed = options.frames * _SECONDS_PER_FRAME
        if options.traits.searches:
            fixed += _SEARCH_SECONDS
        if described is None:
            return fixed + reading * max(1.0, options.frames / 100)
        rows = described.profile.input_rows
        return fixed + pass_seconds(rows, described.selection, options.frames)

    def fields_when_done(self, result: StoredBatch) -> dict[str, Any]:
        manifest = result.manifest
        fields = {name: getattr(manifest, name) for name in ("rows", "label", "classes")}
        return fields | {"columns": manifest.normalization.columns}


BATCHES = BatchKind()


def planning_step(options: BatchOptions) -> str:
    return "Searching for a view" if options.traits.searches else "Fitting the zoom"


def continuing(options: BatchOptions, frames: int) -> BatchOptions:
    """The options of the batch that goes on from one with these."""
    options.check_continues()
    return options.model_copy(update={"frames": frames})


def end_of(batch: StoredBatch) -> Tour:
    """As much of a batch's tour as it takes to go on from it."""
    last = batch.manifest.frames - 1
    return Tour([batch.frame(last).view], batch.manifest.first_step + last)
