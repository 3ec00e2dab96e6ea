"""The sample as the explorer fetches it, to project it while the user steers."""

import json
import struct
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cloudvista.model.frames import MAX_CLASSES
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.render.palettes import as_palette
from cloudvista.render.shading import LOWEST_FLOOR

MEDIA_TYPE = "application/vnd.cloudvista.sample"
FORMAT_VERSION = 1
_MAGIC = b"CVSM"


def encode_sample(sample: NormalizedSample, about: Mapping[str, Any]) -> Iterator[list[bytes]]:
    """The magic, a JSON header after its length and padded to four bytes, each normalized column
    as little-endian float32, and, if there are classes, one byte per row.
    """
    palette = as_palette(MAX_CLASSES, class_floor=LOWEST_FLOOR)
    fields = {"format_version": FORMAT_VERSION, "rows": len(sample.values), "palette": palette}
    text = json.dumps(fields | dict(about), separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    yield [_MAGIC + struct.pack("<I", len(text)) + text]
    for column in sample.values.T:
        yield [column.astype("<f4").tobytes()]
    if sample.codes is not None:
        yield [sample.codes.astype(np.uint8).tobytes()]
