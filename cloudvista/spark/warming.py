"""Loading the compiled code before the first request needs it."""

import threading

import numpy as np

from cloudvista.model.exact_sums import moments
from cloudvista.model.kernel.counting import count_tiles
from cloudvista.model.kernel.sample_frames import SampleFrames
from cloudvista.model.kernel.sparse_counts import assemble_frame
from cloudvista.model.kernel.tiles import Rows, tile_rows
from cloudvista.model.normalization import Normalization
from cloudvista.model.sampling import Sample
from cloudvista.model.views import View, default_theta
from cloudvista.render.palettes import as_palette
from cloudvista.spark.engine import Engine
from cloudvista.spark.progress import Progress


def warm_up(engine: Engine, cancelled: threading.Event) -> None:
    """Run the kernel on two rows, in this process and in one worker per core."""
    workers = range(engine.context.defaultParallelism)
    _exercise(0)
    as_palette(1, class_floor=1)
    Sample(np.zeros((1, 2)), 2).may_exclude(0.5)  # imports SciPy
    engine.map(_exercise, workers, Progress(cancelled=cancelled, step="Warming up"))


def _exercise(_: int) -> int:
    import cloudvista.spark.frames  # noqa: F401  (importing is most of a cold worker's delay)

    ends = np.array([0.0, 1.0])
    normalization = Normalization(np.zeros(2), np.ones(2), np.zeros(2), (-1.0, 1.0))
    view = View(ends, default_theta(2), 1.0, np.zeros(2))
    rows = Rows([ends, ends])
    counted = list(count_tiles(tile_rows([rows], normalization), [view], 2))
    assemble_frame(0, view, 2, [(0, layer) for layer in counted[0].layers], labelled=False)
    previewed = list(SampleFrames(rows, normalization).frames([view], [0], 2))
    return moments(ends).count + len(counted) + len(previewed)
