"""A batch: a folder of Parquet files, made complete by its manifest."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from cloudvista.errors import ConflictError, InputError, NotFoundError
from cloudvista.model.frames import Frame
from cloudvista.model.normalization import Normalization
from cloudvista.render.shading import Curve, fit_curve
from cloudvista.store.documents import as_json, read_document, write_document
from cloudvista.store.frame_files import read_part
from cloudvista.tables.sources import storage

FORMAT_VERSION = 2  # a batch that needs none of its fields is written as version 1
MANIFEST = "_manifest.json"

OWN_FILES = re.compile(r"part-\d+-[0-9a-f]+\.parquet|_manifest\.json")
_CURVE_FRAMES = 12


@dataclass(frozen=True)
class Part:
    name: str
    start: int  # its first frame
    stop: int


@dataclass(frozen=True)
class Manifest:
    frames: int
    resolution: int
    rows: int
    normalization: Normalization  # in the file, its fields stand beside the others
    first_step: int  # steps that earlier batches of the same walk have taken
    label: str | None
    classes: list[str] | None
    class_rows: list[int] | None
    notices: list[str]
    request: dict[str, Any]
    parts: list[Part]

    def write(self, folder: str) -> None:
        fields = as_json(self) | self.normalization.document()
        del fields["normalization"]
        # Version 1 passes over the missing shares, and loses nothing by that.
        version = self.normalization.without_missing_shares().format_version
        write_document(f"{folder}/{MANIFEST}", fields, version)


class StoredBatch:
    def __init__(self, folder: str) -> None:
        if not storage.is_file(f"{folder}/{MANIFEST}"):
            raise InputError(
                f"{folder} is not a complete batch: it has no {MANIFEST}. Give a folder that "
                "`cloudvista frames` wrote."
            )
        self.folder = folder
        self.manifest = read_document(f"{folder}/{MANIFEST}", Manifest, FORMAT_VERSION, _nest)
        self.paths = [f"{folder}/{os.path.basename(part.name)}" for part in self.manifest.parts]
        self._curves: dict[int, Curve] = {}

    def frame(self, index: int) -> Frame:
        if not 0 <= index < self.manifest.frames:
            raise NotFoundError(
                f"There is no frame {index}. The batch has frames 0 to {self.manifest.frames - 1}."
            )
        return next(self.frames([index]))

    def frames(self, indices: Sequence[int]) -> Iterator[Frame]:
        """The frames at ascending `indices`, one in memory at a time."""
        for part, path in zip(self.manifest.parts, self.paths, strict=True):
            places = [index - part.start for index in indices if part.start <= index < part.stop]
            if places:
                try:
                    yield from read_part(path, places)
                except FileNotFoundError:
                    raise ConflictError(
                        f"{path} is gone, as after a delete or a close. Make the batch again."
                    ) from None
                except (OSError, pa.ArrowException) as error:
                    raise ConflictError(
                        f"{path} cannot be read ({error}). Make the batch again."
                    ) from None

    def curve(self, resolution: int) -> Curve:
        """The batch's one shading curve, fitted on frames spread evenly along it."""
        if resolution not in self._curves:
            spread = np.unique(np.linspace(0, self.manifest.frames - 1, _CURVE_FRAMES).round())
            frames = self.frames(spread.astype(int).tolist())
            self._curves[resolution] = fit_curve(frame.coarsened(resolution) for frame in frames)
        return self._curves[resolution]


def _nest(fields: dict[str, Any]) -> dict[str, Any]:
    return fields | {"normalization": Normalization.from_document(fields)}
