"""Every speed target in one run, as a table and, with --chart FILE, as a picture."""

import argparse
from pathlib import Path

from benchmarks import batches, cold_start, kernel, profiling, release
from benchmarks.measuring import Target, machine
from cloudvista.render.charts import encode_figure, new_figure


def chart(targets: list[Target], path: Path) -> None:
    """The rows that have another tool beside them."""
    shown = [t for t in targets if not (t.within or t.beside.startswith("commit"))]
    rows = -(-len(shown) // 2)
    figure = new_figure(12, 0.85 * rows + 0.5)
    panels = figure.subplots(rows, 2).T.ravel()
    for unused in panels[len(shown) :]:
        unused.set_visible(False)
    for axes, target in zip(panels, shown, strict=False):
        times = [target.theirs, target.ours]
        names = [target.beside.replace("`", ""), "CloudVista"]
        bars = axes.barh(names, times, 0.8, color=["#b4bac4", "#0072b2"])
        axes.bar_label(bars, fmt="%.2f s", padding=4, fontsize=9)
        axes.set_title(
            f"{target.work}: {target.ratio:.1f}×".replace("`", ""),
            loc="left",
            fontsize=10,
            weight="bold",
        )
        axes.set(xticks=[], xlim=(0, 1.14 * max(times)))
        axes.tick_params(length=0, labelsize=9)
        axes.spines[:].set_visible(False)
    figure.supxlabel(f"Shorter is faster. {machine()}", fontsize=8, color="#555555")
    path.write_bytes(encode_figure(figure, path.suffix))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chart", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    asked = parser.parse_args()
    # A kernel round is short enough for one slow spell of a shared machine to decide it.
    found = [
        *cold_start.measure(rounds=asked.rounds),
        *profiling.measure(rounds=3 * asked.rounds),
        *release.measure(rounds=asked.rounds),
        *kernel.measure(rounds=3 * asked.rounds),
        *batches.measure(rounds=asked.rounds),
    ]
    print(*found, sep="\n")
    if asked.chart:
        chart(found, asked.chart)
