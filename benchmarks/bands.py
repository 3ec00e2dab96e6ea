"""The width and overlap of locality-aware bands, beside k-means and a plain Gaussian mixture.

python -m benchmarks.bands [FOLDER]     FOLDER holds the UCI files that TABLES names
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.views import TABLES
from cloudvista.clusters.bands.fitting import fit_bands
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.operations.datasets import make_dataset, open_checked
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions
from cloudvista.schemas.summaries import MAX_AXES, BandOptions
from cloudvista.settings import load_settings

SEEDS = range(5)
# The options, and whether each row is then held to one band on all axes.
CONTENDERS = {
    "locality-aware": (BandOptions(), False),
    "the same, one band a row": (BandOptions(), True),
    "k-means": (BandOptions(method="kmeans"), True),
    "plain mixture": (BandOptions(window=MAX_AXES), True),
}


def measures(points: NDArray[np.float64], codes: NDArray[np.uint16]) -> list[float]:
    """Width, overlap and staying, as docs/summaries.md defines them. Shapes: (rows, axes)."""
    widths, overlaps = [], []
    for values, bands in zip(points.T, codes.T, strict=True):
        if not np.ptp(values):
            continue
        width, covered = 0.0, np.zeros(len(values), np.bool_)
        for band in np.unique(bands):
            low, high = np.quantile(values[own := bands == band], [0.25, 0.75])
            width += own.mean() * (high - low) / 2
            covered |= ~own & (low <= values) & (values <= high)
        widths.append(width)
        overlaps.append(covered.mean())
    return [float(np.mean(some)) for some in (widths, overlaps, codes[:, 1:] == codes[:, :-1])]


def score(sample: NormalizedSample, options: BandOptions, whole: bool) -> list[float]:
    banding = fit_bands(sample, list(range(sample.values.shape[1])), options)
    if whole:
        every_axis = np.tile([0, len(banding.varying)], (len(banding.windows), 1))
        banding = replace(banding, windows=every_axis)
    return measures(sample.values, banding.codes(sample.values))


def compare(folder: Path) -> None:
    print("| table | method | width | overlap | staying |")
    with LocalSession(load_settings()) as session:
        for name, (file, label, exclude) in TABLES.items():
            options = DatasetOptions(label=label, exclude=exclude)
            dataset = make_dataset(
                session, open_checked(str(folder / file), options), options, Progress()
            )
            sample = dataset.normalized_sample()  # of tables this small, it has every row
            for method, (asked, whole) in CONTENDERS.items():
                runs = [score(sample, asked.model_copy(update={"seed": s}), whole) for s in SEEDS]
                cells = [f"{100 * mean:.1f}" for mean in np.mean(runs, axis=0)]
                print(f"| {name} | {method} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    uci = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data/uci")
    if missing := [file for file, _, _ in TABLES.values() if not (uci / file).exists()]:
        print(f"Skipped: {uci} lacks {', '.join(missing)}, from the UCI repository.")
    else:
        compare(uci)
