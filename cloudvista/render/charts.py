"""Charts for files and notebooks. They use no pyplot, and so no global state and no window."""

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg")
_COLORS = ("#0072b2", "#e69f00")


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure  # slow to import

    return Figure((width, height), dpi=120, layout="constrained")


def encode_figure(figure: "Figure", suffix: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=suffix.lower().lstrip("."))
    return file.getvalue()


def bar_panels(
    panels: Mapping[str, Mapping[str, tuple[float, float]]], caption: str, suffix: str
) -> bytes:
    """A panel per measure, with a (mean, deviation) bar for each contender."""
    figure = new_figure(2.8 * len(panels), 3.2)
    for place, (title, bars) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(1, len(panels), place)
        means, deviations = zip(*bars.values(), strict=True)
        drawn = axes.bar(list(bars), means, 0.6, yerr=deviations, color=_COLORS, capsize=4)
        axes.bar_label(drawn, fmt="%.3g", padding=2)
        axes.set(title=f"{title}, %", ymargin=0.15)
        axes.set_ylim(bottom=0)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(caption, fontsize=9, color="#555555", parse_math=False)
    return encode_figure(figure, suffix)
