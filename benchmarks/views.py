"""The quality of views on five public tables: `evaluate`, and the guided tour beside PCA and LDA.

python -m benchmarks.views [FOLDER]     FOLDER holds the UCI files that TABLES names
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsClassifier

from benchmarks.measuring import verdict
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.tours.planning import plan_tour
from cloudvista.operations.datasets import make_dataset, open_checked
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.schemas import BatchOptions, DatasetOptions
from cloudvista.settings import load_settings

# The file, its label and what is left out.
TABLES = {
    "WBC": ("breast-cancer-wisconsin.data", "c11", ["c1"]),
    "PAGE": ("page-blocks.data", "c11", []),
    "SAT": ("sat.trn", "c37", []),
    "SEG": ("segment.dat", "c20", []),
    "SH": ("shuttle.tst", "c10", []),
}
CONTENDERS = {
    "PCA": BatchOptions(start_view="pca", frames=1),
    "LDA": BatchOptions(start_view="lda", frames=1),
    "guided": BatchOptions(tour="guided"),
}


def compare_ranges(folder: Path) -> None:
    measures = ("coverage", "purity", "out_of_area")
    pairs = [(measure, model) for measure in measures for model in ("vista", "kandogan")]
    print("| table |", " | ".join(f"{measure}, {model}" for measure, model in pairs), "|")
    for name, (file, label, exclude) in TABLES.items():
        command = [sys.executable, "-m", "cloudvista", "evaluate", str(folder / file), "--json"]
        command += ["--label", label, "--exclude", ",".join(exclude)]
        found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        cells = [
            f"{100 * found[model][measure]:.2f} ± {100 * found[model]['deviation'][measure]:.2f}"
            for measure, model in pairs
        ]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


def accuracy(sample: NormalizedSample, options: BatchOptions) -> float:
    """Five folds. Neither the view nor the neighbours come from the rows that are scored."""
    assert sample.codes is not None
    right, names = 0, [""] * sample.values.shape[1]
    for seen, unseen in KFold(5, shuffle=True, random_state=0).split(sample.values):
        training = NormalizedSample(sample.values[seen], sample.value_range, sample.codes[seen])
        view = plan_tour(options, training, columns=names, rows=len(seen)).views[-1]
        image = view.project(sample.values)
        voted = KNeighborsClassifier(10).fit(image[seen], sample.codes[seen]).predict(image[unseen])
        right += int(np.count_nonzero(voted == sample.codes[unseen]))
    return right / len(sample.values)


def compare_views(folder: Path) -> None:
    print("| table |", " | ".join(CONTENDERS), "|")
    wins = 0
    with LocalSession(load_settings()) as session:
        for name, (file, label, exclude) in TABLES.items():
            options = DatasetOptions(label=label, exclude=exclude)
            dataset = make_dataset(
                session, open_checked(str(folder / file), options), options, Progress()
            )
            scores = {
                key: accuracy(dataset.normalized_sample(), asked)
                for key, asked in CONTENDERS.items()
            }
            wins += scores["guided"] >= max(scores.values())
            print(f"| {name} |", " | ".join(f"{100 * s:.1f}" for s in scores.values()), "|")
    print(f"The guided tour is at or above both on {wins} of 5 (target 4): {verdict(wins >= 4)}")


if __name__ == "__main__":
    uci = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data/uci")
    if missing := [file for file, _, _ in TABLES.values() if not (uci / file).exists()]:
        print(f"Skipped: {uci} lacks {', '.join(missing)}, from the UCI repository.")
    else:
        compare_views(uci)
        compare_ranges(uci)
