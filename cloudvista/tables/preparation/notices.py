"""What a user is told of the findings: what was done and how to undo it, or how to have it done."""

import shlex
from collections.abc import Iterator, Mapping

import numpy as np

from cloudvista.model.curves import without
from cloudvista.render.numbers import readable
from cloudvista.schemas.transforms import Transform, spell_number
from cloudvista.tables.names import counted, listing, shorten
from cloudvista.tables.preparation.findings import Findings
from cloudvista.tables.preparation.heavy_tails import clip_to
from cloudvista.tables.profile.measures import Drawn, Measures
from cloudvista.tables.text.numbers import as_stored

_SHOWN = 12
_STRAIGHT = 2.0
_SQUEEZE_NOTICES = 3
_FEW_ROWS = 1000  # none of which can be left out of the picture


def sentinel_notices(findings: Findings, found: Drawn, *, applied: bool) -> Iterator[str]:
    """`found` is of the table as it is, with the sentinels."""
    sample = found.sample
    for value in dict.fromkeys(mark for marks in findings.sentinels.values() for mark in marks):
        names = [name for name, marks in findings.sentinels.items() if value in marks]
        values = sample.values[:, [found.names.index(name) for name in names]]
        count = int((np.isnan(without(values, [value])) & ~np.isnan(values)).sum())
        if len(values) == sample.population:
            amount = counted(count, "value")
        elif count >= 10:
            estimate = f"{count * sample.population / len(values):.{1 if count < 100 else 2}g}"
            amount = f"about {float(estimate):,.0f} values"
        else:
            amount = "a few values"
        spelled = _spell_marker(value)
        seen = f"{spelled} seems to mark a missing value in {listing(names)} ({amount})."
        if applied:
            yield (
                f"Counted {spelled} as missing in {listing(names)} ({amount}). To use it as a "
                f"number, name it in `keep_values`."
            )
        elif np.count_nonzero(sample.values == value) > count:
            yield f"{seen} If so, set `prepare` to auto: in other columns it is a real value."
        else:
            yield f"{seen} If so, set `missing_values`={spelled}, or `prepare` to auto."


def flat_curve_notices(asked: Mapping[str, Transform], found: Drawn) -> Iterator[str]:
    """`log` and `asinh` are nearly straight below their scale."""
    for place, name in enumerate(found.names):
        curve, moments = asked.get(name), found.stats.moments[place]
        size = max(-moments.lowest, moments.highest)
        if curve and curve.spelled in ("log", "asinh") and 0 < size < _STRAIGHT:
            values = np.abs(found.sample.values[:, place])
            scale = float(np.quantile(np.append(values[values > 0], size), 0.1))
            better = curve.model_copy(update={"scale": float(f"{scale:.1g}")})
            yield (
                f"{curve.kind} hardly bends values as small as those of {name!r}. Set `transform` "
                f"to {_as_option({name: better})}."
            )
            return


def applied_notices(findings: Findings) -> Iterator[str]:
    if findings.left_out:
        yield f"Left out {_with_reasons(findings.left_out)}. To use one, name it in `columns`."
    clips = {name: curve for name, curve in findings.curves.items() if curve.kind == "clip"}
    tails = {name: curve for name, curve in findings.curves.items() if name not in clips}
    if tails:
        yield f"Transformed for their long tails: {_spelled(tails)}. {_undoing(tails)}"
    if clips:
        yield f"Moved a few far values to the axis's end: {_spelled(clips)}. {_undoing(clips)}"


def advice(findings: Findings, measures: Measures) -> Iterator[str]:
    if findings.left_out:
        yield (
            f"The picture may be clearer without {_with_reasons(findings.left_out)}. Set "
            "`exclude`, or `prepare` to auto."
        )
    if findings.curves:
        yield (
            f"Long tails leave most values of {listing(list(findings.curves))} in a corner. Set "
            f"`transform` to {_as_option(findings.curves)} or `prepare` to auto."
        )
    if findings.vectors:
        yield (
            f"The clusters of a long vector such as {listing(findings.vectors)} show best in its "
            "leading components. Set `reduce`, or `prepare` to auto."
        )
    explained = {*findings.sentinels, *findings.left_out}
    if measures.sample.population >= _FEW_ROWS:
        explained |= findings.curves.keys()
    yield from squeeze_notices(measures, explained)


def squeeze_notices(measures: Measures, explained: set[str]) -> Iterator[str]:
    squeezed = measures.scaling.squeezed
    places = [place for place in squeezed if measures.names[place] not in explained]
    for place in places[:_SQUEEZE_NOTICES]:
        ordinary, moments = squeezed[place], measures.stats.moments[place]
        above = moments.highest - ordinary.upper >= ordinary.lower - moments.lowest
        value = moments.highest if above else moments.lowest
        rows = measures.positions[measures.sample.values[:, place] == value]
        row = f" (row {rows[0] + 1:,})" if len(rows) else ""
        yield (
            f"The value {spell_number(value)} in {measures.names[place]!r}{row} squeezes the "
            f"picture: most values lie between {readable(ordinary.lower, 4)} and "
            f"{readable(ordinary.upper, 4)}. Set `where` or `missing_values` to leave it out, "
            f"or `transform` to {_as_option({measures.names[place]: clip_to(ordinary)})}."
        )
    if places[_SQUEEZE_NOTICES:]:
        others = [measures.names[place] for place in places[_SQUEEZE_NOTICES:]]
        yield f"Far values squeeze {listing(others)} too."


def _with_reasons(reasons: Mapping[str, str]) -> str:
    return _some([f"{listing([name])} ({why})" for name, why in reasons.items()])


def _spelled(curves: Mapping[str, Transform]) -> str:
    return _some([f"{shorten(name)}={curve.spelled}" for name, curve in curves.items()])


def _as_option(curves: Mapping[str, Transform]) -> str:
    """As it is typed after --transform."""
    items = [f"{name}={curve.spelled}" for name, curve in list(curves.items())[:_SHOWN]]
    quoted = ['"' + item.replace('"', '""') + '"' if "," in item else item for item in items]
    return shlex.quote(",".join(quoted))


def _spell_marker(value: float) -> str:
    """With no more digits than a float32 has, if it is one."""
    with np.errstate(over="ignore"):
        short = float(str(np.float32(value)))
    return spell_number(short if value in as_stored([short]) else value)


def _undoing(curves: Mapping[str, Transform]) -> str:
    return f"To undo one, set `transform` to {_as_option({next(iter(curves)): Transform()})}."


def _some(items: list[str]) -> str:
    more = f" and {len(items) - _SHOWN:,} more" if len(items) > _SHOWN else ""
    return ", ".join(items[:_SHOWN]) + more
