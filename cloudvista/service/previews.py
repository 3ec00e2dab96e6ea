"""A batch's frames counted on the sample only, to look at while the exact ones are made."""

from collections.abc import Iterator

import numpy as np

from cloudvista.model.kernel.sample_frames import SampleFrames
from cloudvista.model.kernel.tiles import Rows
from cloudvista.model.tours.planning import Tour
from cloudvista.render.frame_stream import StreamHeader, encode_stream
from cloudvista.render.shading import fit_curve
from cloudvista.store.datasets import StoredDataset

_CURVE_FRAMES = 4


def preview_stream(
    dataset: StoredDataset, tour: Tour, model: str, indices: range, resolution: int
) -> Iterator[list[bytes]]:
    profile = dataset.description.profile
    normalization = dataset.description.normalization(model)
    columns = list(np.ascontiguousarray(dataset.sample.values.T))
    sample = SampleFrames(Rows(columns, dataset.codes), normalization)
    spread = np.unique(np.linspace(0, len(tour.views) - 1, _CURVE_FRAMES).astype(int)).tolist()
    opening = StreamHeader(
        frames=len(indices),
        resolution=resolution,
        columns=profile.columns,
        label=profile.label,
        classes=list(profile.classes) or None,
        class_rows=list(profile.classes.values()) or None,
        curve=fit_curve(sample.frames(tour.views, spread, resolution)),
        approximate=True,
    )
    return encode_stream(opening, sample.frames(tour.views, indices, resolution))
