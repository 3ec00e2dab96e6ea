"""Parallel coordinates with a quantile band for each component."""

import numpy as np

from cloudvista.clusters.bands.summary import Band, BandSummary
from cloudvista.render.charts import encode_figure, new_figure
from cloudvista.render.numbers import readable
from cloudvista.render.palettes import class_colors

_RANGES = ((0.05, 0.95, 0.13), (0.25, 0.75, 0.38))  # two levels, and the opacity between them
_FULL_WEIGHT = 0.05
_OUTLIERS = (0.5, 0.5, 0.5)
_IN_LEGEND = 20
_NAME_LENGTH = 22


def band_picture(summary: BandSummary, suffix: str) -> bytes:
    places = np.arange(len(summary.axes))
    colors = class_colors("light") / 255
    figure = new_figure(max(7.5, 2.5 + 0.55 * len(places)), 5)
    axes = figure.add_subplot()
    axes.vlines(places, -1, 1, colors="#444444", linewidths=0.8)
    # Each band is level for a little way at an axis, so that it shows even on one axis alone.
    steps = (places[:, None] + [-0.04, 0.04]).ravel()
    for band in summary.bands:
        color = colors[(band.band - 1) % len(colors)] if band.band else _OUTLIERS
        table = np.array([one or [np.nan] * len(summary.levels) for one in band.quantiles])
        at = dict(zip(summary.levels, table.repeat(2, axis=0).T, strict=True))
        # A few scattered rows, such as outliers, would otherwise have the boldest band.
        faded = np.clip(band.weight / _FULL_WEIGHT, 0.2, 1)
        for low, high, opacity in _RANGES * np.array([1, 1, faded]):
            axes.fill_between(steps, at[low], at[high], color=color, alpha=opacity, linewidth=0)
        axes.plot(steps, at[0.5], color=color, linewidth=1 + 3 * band.weight, label=_label(band))

    style = {"ha": "center", "fontsize": 7, "color": "#555555"}
    for place, lower, upper in zip(places.tolist(), summary.lower, summary.upper, strict=True):
        axes.text(place, -1.03, readable(lower, 3), style, va="top")
        axes.text(place, 1.03, readable(upper, 3), style, va="bottom")
    curves = {name: one.kind for name, one in summary.transforms.items() if one.kind != "none"}
    names = [
        _short(name) + (f" ({curves[name]})" if name in curves else "") for name in summary.axes
    ]
    slant, side = (35, "right") if max(map(len, names)) > 6 else (0, "center")
    axes.set_xticks(places, names, parse_math=False, fontsize=9, rotation=slant, ha=side)
    axes.set(yticks=[], ylim=(-1.12, 1.12), xlim=(-0.3, len(places) - 0.7))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    how = {"locality": f"locality-aware, window {summary.window}", "kmeans": "k-means"}
    axes.set_title(
        f"Bands of {summary.rows:,} rows: {how.get(summary.method, 'clusters of a map')}"
    )
    legend = figure.legend(
        handles=axes.lines[:_IN_LEGEND], loc="outside right center", frameon=False, fontsize=9
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    caption = "The median, the middle half, and 5% to 95% of each band's rows."
    figure.supxlabel(caption, fontsize=9, color="#555555")
    return encode_figure(figure, suffix)


def _label(band: Band) -> str:
    name = f"{band.band} {_short(band.name or '')}".strip() if band.band else "outliers"
    return f"{name}: {band.weight:.1%}"


def _short(text: str) -> str:
    text = "".join(mark if mark.isprintable() else " " for mark in text)
    return text if len(text) <= _NAME_LENGTH else f"{text[: _NAME_LENGTH - 1]}…"
