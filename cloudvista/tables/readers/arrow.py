"""Arrow's file and stream formats. Feather version 2 is the former."""

from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.feather as feather

from cloudvista.tables.limits import MAX_NESTING, check_nesting
from cloudvista.tables.readers.arrays import for_parquet
from cloudvista.tables.readers.base import Reader
from cloudvista.tables.readers.issues import ReadIssues
from cloudvista.tables.sources import storage
from cloudvista.tables.text.dialect import Dialect
from cloudvista.tables.text.lines import Piece


class ArrowReader(Reader):
    untyped = False

    def _inspect(self, first: Dialect | None) -> None:
        with storage.open_file(self.file.path) as raw:
            self._magic = raw.read(4)

    def blocks(self, piece: Piece, issues: ReadIssues, size: int) -> Iterator[pa.Table]:
        with storage.open_file(self.file.path) as raw:
            for batch in self._batches(raw):
                batch.validate(full=True)
                block = for_parquet(pa.table(batch))
                step = max(1, len(block) * size // max(block.get_total_buffer_size(), 1))
                yield from (block.slice(start, step) for start in range(0, len(block), step))

    def _batches(self, raw: pa.NativeFile) -> Iterable[pa.RecordBatch]:
        if self._magic == b"FEA1":
            return feather.read_table(raw).to_batches()
        try:
            opened = (pa.ipc.open_file if self._magic == b"ARRO" else pa.ipc.open_stream)(raw)
        except OSError as error:  # Arrow has its own limit, and reports it as any other damage
            raise OSError(f"{error} Or it nests past the limit of {MAX_NESTING} levels") from None
        check_nesting(opened.schema, self.file.path)
        if self._magic == b"ARRO":
            return map(opened.get_batch, range(opened.num_record_batches))
        return opened
