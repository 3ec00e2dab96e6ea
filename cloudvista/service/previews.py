"""A batch's frames counted on the sample only, to look at while the exact ones are made."""

from asyncio import get_running_loop
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cloudvista.errors import EngineError
from cloudvista.model.columns import Columns
from cloudvista.model.kernel.sample_frames import SampleFrames
from cloudvista.model.kernel.tiles import Rows
from cloudvista.model.tours.planning import Tour
from cloudvista.operations.batches import Batch
from cloudvista.render.frame_stream import StreamHeader, encode_stream
from cloudvista.render.shading import fit_curve
from cloudvista.service.service import Service
from cloudvista.store.datasets import StoredDataset

_CURVE_FRAMES = 4
# Planning may take seconds. On the threads that all routes share, it could hold up a cancel.
_PLANNING_THREADS = ThreadPoolExecutor(32, "previews")


async def plan_preview(service: Service, batch: Batch) -> tuple[StoredDataset, Tour]:
    """The planning ends early if the batch is cancelled or deleted."""

    def check() -> None:
        service.batches.records.usable(batch.id)
        if service.closing.is_set():
            raise EngineError("The service is stopping. Ask again when it is back.")

    loop = get_running_loop()
    return await loop.run_in_executor(_PLANNING_THREADS, service.batches.planned, batch, check)


def preview_stream(
    dataset: StoredDataset, tour: Tour, model: str, indices: range, resolution: int
) -> Iterator[list[bytes]]:
    profile = dataset.description.profile
    normalization = dataset.description.normalization.for_model(model)
    columns = list(np.ascontiguousarray(dataset.sample.values.T))
    sample = SampleFrames(Rows(Columns.of(columns), dataset.codes), normalization)
    spread = np.unique(np.linspace(0, len(tour.views) - 1, _CURVE_FRAMES).astype(int)).tolist()
    header = StreamHeader(
        frames=len(indices),
        resolution=resolution,
        columns=profile.columns,
        label=profile.label,
        classes=list(profile.classes) or None,
        class_rows=list(profile.classes.values()) or None,
        curve=fit_curve(sample.frames(tour.views, spread, resolution)),
        approximate=True,
    )
    return encode_stream(header, sample.frames(tour.views, indices, resolution))
