"""Loading the compiled code before the first request needs it."""

import numpy as np

from cloudvista.model.exact_sums import moments
from cloudvista.model.kernel.counting import count_tiles
from cloudvista.model.kernel.sample_frames import SampleFrames
from cloudvista.model.kernel.sparse_counts import assemble_frame
from cloudvista.model.kernel.tiles import Rows, tile_rows
from cloudvista.model.normalization import Normalization
from cloudvista.model.views import View, default_theta
from cloudvista.passes.task_progress import Report


def warm_up(share: int, report: Report) -> int:
    """Run the kernel on two rows."""
    import cloudvista.passes.frames  # noqa: F401  (importing is most of a cold worker's delay)

    ends = np.array([0.0, 1.0])
    normalization = Normalization([0.0, 0.0], [1.0, 1.0], [0.0, 0.0])
    view = View(ends, default_theta(2), 1.0, np.zeros(2))
    rows = Rows([ends, ends])
    counted = list(count_tiles(tile_rows([rows], normalization), [view], 2))
    assemble_frame(0, view, 2, [(0, plane) for plane in counted[0].planes], labelled=False)
    previewed = list(SampleFrames(rows, normalization).frames([view], [0], 2))
    return moments(ends).count + len(counted) + len(previewed)
