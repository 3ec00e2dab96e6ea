"""A batch's frames counted on the sample only, to look at while the exact ones are made."""

from collections.abc import Iterator, Sequence

import numpy as np

from cloudvista.model.counting import count_rows
from cloudvista.model.frames import Counts, Frame, assemble
from cloudvista.model.planning import Tour
from cloudvista.model.tiles import Rows
from cloudvista.render.shading import fit_curve
from cloudvista.render.wire import Opening, encode_stream
from cloudvista.store.datasets import StoredDataset

_CURVE_FRAMES = 4
_FRAMES_AT_ONCE = 32


def preview_stream(
    dataset: StoredDataset, tour: Tour, model: str, indices: range, resolution: int
) -> Iterator[list[bytes]]:
    profile = dataset.description.profile
    normalization = dataset.description.normalization(model)
    rows = Rows(list(np.ascontiguousarray(dataset.sample.values.T)), dataset.codes)

    def frames(chosen: Sequence[int]) -> Iterator[Frame]:
        for first in range(0, len(chosen), _FRAMES_AT_ONCE):
            some = chosen[first : first + _FRAMES_AT_ONCE]
            views = [tour.views[index] for index in some]
            # The sample fits one block, so each class of each frame comes exactly once.
            found: list[dict[int, Counts]] = [{} for _ in some]
            for partial in count_rows(
                [rows], normalization, views, resolution, block_rows=len(rows)
            ):
                found[partial.frame][partial.code] = partial.counts
            for index, view, by_class in zip(some, views, found, strict=True):
                yield assemble(index, view, resolution, by_class, labelled=bool(profile.label))

    spread = np.unique(np.linspace(0, len(tour.views) - 1, _CURVE_FRAMES).astype(int)).tolist()
    opening = Opening(
        frames=len(indices),
        resolution=resolution,
        columns=profile.columns,
        label=profile.label,
        classes=list(profile.classes) or None,
        class_rows=list(profile.classes.values()) or None,
        curve=fit_curve(frames(spread)),
        approximate=True,
    )
    return encode_stream(opening, frames(indices))
