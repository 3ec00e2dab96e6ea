"""Loading the compiled code before the first request needs it."""

import numpy as np

from cloudvista.model.columns import Columns
from cloudvista.model.exact_sums import ColumnSums
from cloudvista.model.extremes import extreme_places
from cloudvista.model.kernel.counting import compile_counting
from cloudvista.model.kernel.sample_frames import SampleFrames
from cloudvista.model.kernel.tiles import Rows
from cloudvista.model.normalization import Normalization
from cloudvista.model.views import View, default_theta
from cloudvista.passes.task_progress import Report


def warm_up(share: int, report: Report) -> None:
    """Profile, preview and count two rows, in the order in which a new table needs that."""
    import cloudvista.passes.frames  # noqa: F401  (importing is most of a cold worker's delay)

    ends = np.array([0.0, 1.0])
    rows = Rows(Columns.of([ends, ends]))
    ColumnSums(2).add(rows.columns)
    extreme_places(ends[None], 1)
    normalization = Normalization([0.0, 0.0], [1.0, 1.0], [0.0, 0.0])
    view = View(ends, default_theta(2), 1.0, np.zeros(2))
    next(SampleFrames(rows, normalization).frames([view], [0], 2))
    compile_counting()
