"""The frame stream, as docs/formats.md defines it. web/player/frames/stream.js reads it too."""

import json
import struct
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.model.frames import Frame
from cloudvista.model.views import View
from cloudvista.render.palettes import as_palette
from cloudvista.render.shading import Curve

MEDIA_TYPE = "application/vnd.cloudvista.frames"
FORMAT_VERSION = 1
_MAGIC = b"CVFS"


@dataclass(frozen=True)
class StreamHeader:
    """What a stream says before its frames: all that a player needs to draw them."""

    frames: int
    resolution: int
    columns: list[str]
    label: str | None
    classes: list[str] | None
    class_rows: list[int] | None
    curve: Curve
    approximate: bool = False  # whether the frames count the sample only


def encode_stream(stream_header: StreamHeader, frames: Iterable[Frame]) -> Iterator[list[bytes]]:
    """The stream's header and then each frame, as the parts that make it up."""
    fields = vars(stream_header) | {
        "curve": {
            "counts": stream_header.curve.counts.tolist(),
            "levels": stream_header.curve.levels.tolist(),
        },
        "palette": as_palette(
            len(stream_header.classes or ()), class_floor=stream_header.curve.floor
        ),
    }
    yield [_MAGIC + _header({"format_version": FORMAT_VERSION, **fields})]
    yield from map(encode_frame, frames)


def encode_frame(frame: Frame) -> list[bytes]:
    """The frame's header and planes. Each compresses best with a code table of its own."""
    gaps = frame.cells.copy()
    gaps[1:] -= frame.cells[:-1]
    steps, counts = _to_planes(gaps), _to_planes(frame.counts)
    classes = [] if frame.classes is None else [frame.classes.astype(np.uint8)]
    header = {
        "frame": frame.index,
        "resolution": frame.resolution,
        **frame.view.plain(),
        "rows": frame.rows,
        "out_of_area": frame.out_of_area,
        "entries": len(frame.cells),
        "gap_planes": len(steps),
        "count_planes": len(counts),
        "class_planes": len(classes),
    }
    return [_header(header), *(plane.tobytes() for plane in (*steps, *counts, *classes))]


def decode_stream(stream: BinaryIO) -> Iterator[Frame]:
    """Yield each frame as soon as its bytes have been read."""
    if _read(stream, len(_MAGIC)) != _MAGIC:
        raise InputError("This is not a CloudVista frame stream. Check the address.")
    preamble = _read_header(stream)
    if preamble["format_version"] > FORMAT_VERSION:
        raise InputError("The frame stream is in a newer format. Upgrade CloudVista to read it.")
    for _ in range(preamble["frames"]):
        header = _read_header(stream)
        steps, counts, classes = (
            _read_planes(stream, header[planes], header["entries"])
            for planes in ("gap_planes", "count_planes", "class_planes")
        )
        alpha, theta, center = (np.array(header[name]) for name in ("alpha", "theta", "center"))
        yield Frame(
            index=header["frame"],
            resolution=header["resolution"],
            view=View(alpha, theta, header["zoom"], center),
            rows=header["rows"],
            out_of_area=header["out_of_area"],
            cells=np.cumsum(steps).astype(np.int32),
            counts=counts.astype(np.int64),
            classes=classes.astype(np.int16) if header["class_planes"] else None,
        )


def _to_planes(values: NDArray[np.integer]) -> NDArray[np.uint8]:
    """The lowest byte of each non-negative value, then the next, and so on: (planes, values).

    Gaps and counts are mostly small, so their higher planes are zeros that any compressor removes.
    """
    needed = max(1, (int(values.max(initial=0)).bit_length() + 7) // 8)
    planes = np.empty((needed, len(values)), np.uint8)
    for place in range(needed):
        planes[place] = values >> (8 * place)
    return planes


def _header(fields: Mapping[str, Any]) -> bytes:
    text = json.dumps(fields, separators=(",", ":")).encode()
    return struct.pack("<I", len(text)) + text


def _read_header(stream: BinaryIO) -> Any:
    (size,) = struct.unpack("<I", _read(stream, 4))
    return json.loads(_read(stream, size))


def _read_planes(stream: BinaryIO, planes: int, entries: int) -> NDArray[np.uint64]:
    """The integers that `_to_planes` took apart."""
    data = np.frombuffer(_read(stream, planes * entries), np.uint8)
    values = np.zeros((entries, 8), np.uint8)
    for place, plane in enumerate(data.reshape(planes, entries)):
        values[:, place] = plane
    return values.view("<u8").reshape(-1)


def _read(stream: BinaryIO, size: int) -> bytes:
    data = bytearray()
    while len(data) < size:
        more = stream.read(size - len(data))
        if not more:
            raise InputError("The frame stream ended early. Fetch it again.")
        data += more
    return bytes(data)
