"""Cytometry's FCS files, through FlowIO: one row per event, and one column per channel."""

import re
import struct
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from cloudvista.errors import InputError
from cloudvista.schemas.transforms import Transform
from cloudvista.tables.limits import MAX_FCS_BYTES, check_width
from cloudvista.tables.names import unique_names
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.schema.columns import Conventions
from cloudvista.tables.sources import storage
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.lines import Piece

_SCATTER = re.compile(r"\w?(fsc?|ssc?)(\b|\d|_).*", re.IGNORECASE)
_ACQUISITION = re.compile(
    r"time.*|(event|cell)[ _]?(length|#|number)|center|offset|width|residual", re.IGNORECASE
)
_METAL = re.compile(r"[A-Z][a-z]?\(?\d{2,3}\)?D[id]|.*\(\w+\)D[id]")
# The customary cofactors: for mass cytometry, and for fluorescence with an 18-bit range.
_MASS_COFACTOR, _FLOW_COFACTOR, _FLOW_RANGE = 5, 150, 2**18
_SPECTRAL_RANGE = 2**22


class FcsReader(Reader):
    untyped = False

    def _inspect(self, first: Dialect | None) -> None:
        if self.file.size > MAX_FCS_BYTES:
            raise InputError(
                f"{self.file.path} is past the limit of {MAX_FCS_BYTES // 2**30} GiB for an FCS "
                "file. Export it in parts, and give their folder."
            )
        about = self._read(only_text=True)
        self._channels = [about.channels[number] for number in sorted(about.channels)]
        check_width(len(self._channels), self.file.path)
        markers = Counter(channel["pns"].strip() for channel in self._channels)
        self._names = unique_names([_name(channel, markers) for channel in self._channels])
        named = dict(zip(self._names, self._channels, strict=True))
        left_out = [name for name, one in named.items() if _ACQUISITION.fullmatch(one["pnn"])]
        self.conventions = Conventions(
            transforms={name: _transform(one) for name, one in named.items()},
            left_out=dict.fromkeys(left_out, "of the acquisition"),
        )
        if about.text.keys() & {"spill", "spillover"}:
            self.notices.append(
                "The file's spillover matrix is not applied. For compensated values, export them."
            )
        if about.text.get("nextdata", "0").strip().strip("0"):
            self.notices.append("Only the first data set of the file is read.")

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        data, width = self._read(only_text=False), len(self._names)
        events, step = data.events, width * max(1, size // (8 * width or 1))
        if not width or width != data.channel_count or len(events) != width * data.event_count:
            raise OSError(f"it has {len(events):,} values for {data.event_count:,} events")
        for start in range(0, len(events), step):
            data.events = events[start : start + step]
            try:
                with np.errstate(all="ignore"):
                    columns = data.as_array(preprocess=True).T  # gains and log amplifiers undone
            except (ValueError, IndexError) as error:
                raise OSError(str(error)) from error
            kinds = [_stored_type(data, place) for place in range(width)]
            yield pa.table(list(map(np.ndarray.astype, columns, kinds)), names=self._names)

    def _read(self, *, only_text: bool) -> Any:
        import flowio

        faults = ValueError, LookupError, ArithmeticError, TypeError, NotImplementedError
        try:
            with storage.open_file(self.file.path) as raw, warnings.catch_warnings(action="ignore"):
                # Several instruments write the data's end one byte too far.
                return flowio.FlowData(
                    raw, ignore_offset_error=True, only_text=only_text, nextdata_offset=0
                )
        except (flowio.exceptions.FlowIOException, struct.error, re.error, *faults) as error:
            raise OSError(f"{type(error).__name__}: {error}") from error


def _name(channel: dict[str, Any], markers: Counter[str]) -> str:
    marker = channel["pns"].strip()
    return marker if marker and markers[marker] == 1 else f"{marker} {channel['pnn']}"


def _transform(channel: dict[str, Any]) -> Transform:
    if _SCATTER.fullmatch(channel["pnn"]) or _ACQUISITION.fullmatch(channel["pnn"]):
        return Transform()
    if channel["pne"][0] > 0:  # a log amplifier, whose values start at 1
        return Transform(kind="asinh")
    if _METAL.fullmatch(channel["pnn"]):
        return Transform(kind="asinh", scale=_MASS_COFACTOR)
    wider = channel["pnr"] / _FLOW_RANGE if _FLOW_RANGE < channel["pnr"] <= _SPECTRAL_RANGE else 1
    return Transform(kind="asinh", scale=round(_FLOW_COFACTOR * wider))


def _stored_type(data: Any, place: int) -> type[np.floating]:
    channel = data.channels[sorted(data.channels)[place]]
    scaled = channel["pne"][0] > 0 or channel["png"] not in (0, 1) or place == data.time_index
    return np.float32 if data.data_type.lower() == "f" and not scaled else np.float64
