"""AnnData's .h5ad: one `obsm` matrix as a vector, beside the columns of `obs`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa

from cloudvista.errors import InputError
from cloudvista.tables.limits import MAX_DIMENSIONS, check_width
from cloudvista.tables.names import listing, match, unique_names
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.schema.columns import Conventions
from cloudvista.tables.sources import storage
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.lines import Piece

_USUAL_MATRIX = "X_pca"
_OBS_BYTES = 16  # for a value, roughly


class H5adReader(Reader):
    untyped = False

    def _inspect(self, first: Dialect | None) -> None:
        with self._opened() as file:
            obs = _member(file, "obs") if "obs" in file else None
            if obs is None or "_index" not in obs.attrs:
                raise InputError(
                    f"{self.file.path} is an HDF5 file, but no AnnData of version 0.7 or later. "
                    "Save it with anndata's write_h5ad, or as Parquet."
                )
            self._keys = [str(obs.attrs["_index"]), *map(str, obs.attrs["column-order"])]
            self._matrix = self._choose(_member(file, "obsm") if "obsm" in file else {})
        check_width(len(self._keys), self.file.path)
        names = ["obs_names" if key == "_index" else key for key in self._keys]
        self._names = unique_names([self._matrix, *names])
        self.conventions = Conventions(dimensions=self._names[:1])
        self.guesses = {"sheet": self._matrix}

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        with self._opened() as file:
            obs, matrix = _member(file, "obs"), _member(_member(file, "obsm"), self._matrix)
            columns = [_column(obs, key) for key in self._keys]
            rows, width = matrix.shape
            step = max(1, size // (4 * width + _OBS_BYTES * len(columns)))
            for start in range(0, rows, step):
                part = slice(start, min(start + step, rows))
                vectors = pa.FixedSizeListArray.from_arrays(_array(matrix, part), width)
                yield pa.table([vectors, *(read(part) for read in columns)], names=self._names)

    def _choose(self, obsm: Any) -> str:
        """The matrix asked for, or the principal components, or else the widest."""
        members = {str(name): _member(obsm, name) for name in obsm}
        widths = {
            name: found.shape[1]
            for name, found in members.items()
            if getattr(found, "ndim", 0) == 2 and found.dtype.kind in "biuf"
            if 2 <= found.shape[1] <= MAX_DIMENSIONS
        }
        if not widths:
            raise InputError(
                f"{self.file.path} has no dense matrix in obsm with 2 to {MAX_DIMENSIONS:,} "
                "columns. Add one, as scanpy.pp.pca does."
            )
        if self.options.sheet is not None:
            return match(self.options.sheet, list(widths), "sheet", noun="obsm key")
        chosen = _USUAL_MATRIX if _USUAL_MATRIX in widths else max(widths, key=widths.__getitem__)
        others = [name for name in widths if name != chosen]
        if others:
            self.notices.append(f"Of obsm, {chosen!r} is read, not {listing(others)}. See `sheet`.")
        return chosen

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            import h5py
        except ImportError:
            raise InputError(
                f"{self.file.path} is an HDF5 file, such as .h5ad, which needs the extra h5ad. "
                'Install it with: pip install "cloudvista[h5ad]"'
            ) from None
        try:
            with storage.open_file(self.file.path) as raw, h5py.File(raw, "r") as file:
                yield file
        except (
            LookupError,
            ValueError,
            TypeError,
            AttributeError,
            RuntimeError,
            OverflowError,
        ) as error:
            raise OSError(str(error)) from error


def _member(group: Any, name: str) -> Any:
    """HDF5 can point to other files, which a service must not read for whoever uploads one."""
    *groups, name = name.split("/")
    for part in groups:
        group = _member(group, part)
    linked = type(group.get(name, getlink=True)).__name__ != "HardLink"
    found = None if linked else group[name]
    if linked or getattr(found, "external", None) or getattr(found, "is_virtual", False):
        raise OSError(f"{name!r} is absent, or is stored elsewhere")
    return found


def _column(obs: Any, key: str) -> Callable[[slice], pa.Array]:
    """A reader of some rows of one column, in any of AnnData's encodings."""
    stored = _member(obs, key)
    if "categories" in stored.attrs:  # as version 0.7 wrote it
        names = _array(_member(_member(obs, "__categories"), key), slice(None))
        return _categories(stored, names, ordered=False)
    if hasattr(stored, "dtype"):
        return lambda rows: _array(stored, rows)
    if "codes" in stored:
        ordered = bool(stored.attrs.get("ordered"))
        names = _column(stored, "categories")(slice(None))
        return _categories(_member(stored, "codes"), names, ordered=ordered)
    values, mask = _member(stored, "values"), _member(stored, "mask")
    return lambda rows: _array(values, rows, mask[rows].astype(bool))


def _categories(codes: Any, names: pa.Array, *, ordered: bool) -> Callable[[slice], pa.Array]:
    def read(rows: slice) -> pa.Array:
        places = codes[rows].astype(np.int32)
        return pa.DictionaryArray.from_arrays(places, names, places < 0, ordered)

    return read


def _array(stored: Any, rows: slice, mask: Any = None) -> pa.Array:
    if stored.dtype.kind in "OS":
        return pa.array(stored.asstr(errors="replace")[rows], pa.string(), mask=mask)
    if stored.dtype.kind not in "biuf":
        raise OSError(f"{stored.name} has the type {stored.dtype}")
    return pa.array(stored[rows].astype(stored.dtype.newbyteorder("=")).ravel(), mask=mask)
