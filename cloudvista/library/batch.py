"""A batch in a Python program."""

import json
import operator
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Unpack, cast, overload

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

from cloudvista.clusters.maps.trees import as_map
from cloudvista.errors import InputError
from cloudvista.library.documents import FrameViewDict, MapDict, QualityDict
from cloudvista.library.job import Job, outcome
from cloudvista.library.keywords import PathLike, SaveKeywords, show_keywords
from cloudvista.library.page import inline_frame, player_page
from cloudvista.model.frames import Frame
from cloudvista.render.images import AnimationFormat
from cloudvista.schemas import AnimationOptions, PictureOptions, narrow, parse
from cloudvista.schemas.labelings import MapOptions
from cloudvista.store.exports import frame_range
from cloudvista.store.files import check_file, write_file

_CACHE_BYTES = 2**28
_FRAMES_PER_FETCH = 16
_INLINE_BYTES = 12 * 2**20  # a notebook file carries this much, and a third more
_COARSEST_INLINE = 128


class BatchBacking(ABC):
    """Where a batch's frames come from."""

    @abstractmethod
    def frames(self, indices: range) -> list[Frame]: ...

    @abstractmethod
    def gzipped_stream(self, indices: range, resolution: int) -> bytes: ...

    @abstractmethod
    def png(self, index: int, options: PictureOptions) -> bytes: ...

    @abstractmethod
    def animation(self, kind: AnimationFormat, options: AnimationOptions) -> bytes: ...

    @abstractmethod
    def quality(self) -> dict[str, Any]: ...

    @abstractmethod
    def map(self, index: int, options: MapOptions) -> dict[str, Any]: ...

    @abstractmethod
    def more(self, frames: int, wait: bool) -> "Job[Batch]": ...

    @abstractmethod
    def delete(self) -> None: ...


class Batch:
    """The frames of one tour.

        batch[0]                # rows per cell: an int64 array of shape (R, R), top row first
        batch[10:20]            # shape (10, R, R)
        batch.save("tour.gif")
        batch                   # as a notebook cell's last line: the player

    Frames are fetched when first used, and up to 256 MiB of them are kept.
    """

    def __init__(
        self,
        backing: BatchBacking,
        *,
        id: str,
        frames: int,
        resolution: int,
        rows: int,
        columns: list[str],
        classes: list[str] | None,
    ) -> None:
        self.id = id
        self.resolution = resolution
        self.rows = rows
        self.columns = columns
        self.classes = classes
        self._backing = backing
        self._length = frames
        self._cache = LRUCache[int, Frame](_CACHE_BYTES, lambda frame: 14 * len(frame.cells) + 512)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int | slice) -> NDArray[np.int64]:
        if not isinstance(index, slice):
            return self._frame(index).dense()
        indices = range(len(self))[index]
        counts = np.empty((len(indices), self.resolution, self.resolution), np.int64)
        for place, frame in enumerate(self._run(indices)):
            counts[place] = frame.dense()
        return counts

    def __iter__(self) -> Iterator[NDArray[np.int64]]:
        return (frame.dense() for frame in self._run(range(len(self))))

    def __repr__(self) -> str:
        return f"<Batch {self.id}: {len(self):,} frames of {self.rows:,} rows>"

    def by_class(self, index: int) -> NDArray[np.int64]:
        """One frame's counts per class: shape (classes, R, R), in the order of `classes`."""
        frame = self._frame(index)
        if self.classes is None or frame.classes is None:
            raise InputError("This batch has no classes. Give its dataset a `label`.")
        counts = np.zeros((len(self.classes), self.resolution**2), np.int64)
        counts[frame.classes, frame.cells] = frame.counts
        return counts.reshape(-1, self.resolution, self.resolution)

    def view(self, index: int) -> FrameViewDict:
        """One frame's `alpha`, `theta`, `zoom` and `center`, and its rows `out_of_area`."""
        frame = self._frame(index)
        return cast("FrameViewDict", frame.view.plain() | {"out_of_area": frame.out_of_area})

    def quality(self) -> QualityDict:
        """Each frame's `coverage`, `out_of_area` and, given a label, `purity`, as fractions."""
        found = self._backing.quality()
        arrays = {name: np.array(series) for name, series in found.items() if series is not None}
        return cast("QualityDict", arrays)

    def map(
        self,
        index: int,
        regions: Sequence[Mapping[str, Any]] | None = None,
        *,
        clusters: int | None = None,
    ) -> MapDict:
        """A ClusterMap on one frame, with your `regions` or else with suggested ones.

        A region is {"cluster": 1, "polygon": [[u, v], …]}, with u and v from -1 to 1.
        """
        options = parse(MapOptions, {"suggest": regions is None, "clusters": clusters})
        found = self._backing.map(self._frame(index).index, options)
        if regions is not None:
            found = as_map(found | {"regions": regions}).document()
        return cast("MapDict", found)

    @overload
    def more(self, frames: int = 100, *, wait: Literal[True] = True) -> "Batch": ...
    @overload
    def more(self, frames: int = 100, *, wait: Literal[False]) -> "Job[Batch]": ...
    def more(self, frames: int = 100, *, wait: bool = True) -> Any:
        """A new batch with the next frames of the same tour."""
        return outcome(self._backing.more(frames, wait), wait)

    @show_keywords(AnimationOptions)
    def save(
        self, path: PathLike, *, overwrite: bool = False, **options: Unpack[SaveKeywords]
    ) -> None:
        """Write a .gif or .webp animation, or the player as a .html page; or frame `start` as a
        .png, or as a .json ClusterMap with suggested regions.

        The options are `start`, `stop`, `resolution`, `shading`, `color`, `theme` and `fps`, and
        for a map `clusters`.
        """
        suggested = parse(MapOptions, {"clusters": options.pop("clusters", None)})
        asked = parse(AnimationOptions, options)
        path = check_file(path, (".gif", ".webp", ".png", ".html", ".json"), overwrite=overwrite)
        kind = path.suffix.lower()
        if kind in (".gif", ".webp"):
            data = self._backing.animation("gif" if kind == ".gif" else "webp", asked)
        elif kind == ".json":
            data = json.dumps(self._backing.map(asked.start, suggested)).encode()
        elif kind == ".png":
            data = self._backing.png(asked.start, narrow(asked, PictureOptions))
        else:
            indices = frame_range(len(self), asked.start, asked.stop)
            if not indices:
                raise InputError("There is no frame from `start` to `stop`. Widen them.")
            stream = self._backing.gzipped_stream(indices, asked.resolution or self.resolution)
            data = player_page(stream).encode()
        write_file(path, data)

    def delete(self) -> None:
        """Delete the frames from the service, or from the session's temporary folder."""
        self._backing.delete()
        self._cache.clear()

    def _repr_html_(self) -> str:
        """The player, with its frames inside, at a resolution that keeps the notebook small."""
        sizes = [size for size in range(self.resolution, 0, -1) if self.resolution % size == 0]
        probe = range(min(len(self), 4))
        for size in [sizes[0], *(size for size in sizes[1:] if size >= _COARSEST_INLINE)]:
            each = len(self._backing.gzipped_stream(probe, size)) / len(probe)
            fitting = max(1, int(_INLINE_BYTES / each))
            if fitting >= len(self):
                break
        else:
            warnings.warn(f"Only the first {fitting:,} frames fit in the notebook.", stacklevel=1)
        return inline_frame(
            player_page(self._backing.gzipped_stream(range(len(self))[:fitting], size))
        )

    def _frame(self, index: int, *, ahead: int = 1) -> Frame:
        index = operator.index(index)
        if not -len(self) <= index < len(self):
            raise IndexError(f"There is no frame {index}. The batch has {len(self)}.")
        index %= len(self)
        if index not in self._cache:
            for frame in reversed(self._backing.frames(range(len(self))[index : index + ahead])):
                self._cache[frame.index] = frame
        return self._cache[index]

    def _run(self, indices: range) -> Iterator[Frame]:
        for index in indices:
            ahead = min(_FRAMES_PER_FETCH, indices.stop - index) if indices.step == 1 else 1
            yield self._frame(index, ahead=ahead)
