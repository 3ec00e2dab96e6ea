"""A task's counts that do not fit its memory, kept compressed on its own disk.

Sending them on after each block instead would make the shuffle grow with the rows.
"""

import pickle
import sqlite3
from collections.abc import Iterator, MutableMapping

from cloudvista.model.kernel.counting import Key
from cloudvista.model.kernel.sparse_counts import SparseCounts
from cloudvista.passes.shuffle import pack


class SpilledCounts(MutableMapping[Key, list[SparseCounts]]):
    def __init__(self) -> None:
        # With no name, SQLite makes a temporary file that goes when the process does.
        self._store = sqlite3.connect("", isolation_level=None)
        self._store.execute("pragma journal_mode = off")
        self._store.execute("create table counts (data blob)")
        self._rows: dict[Key, int | None] = {}

    def close(self) -> None:
        self._store.close()

    def __setitem__(self, key: Key, planes: list[SparseCounts]) -> None:
        data = pickle.dumps(list(pack(key[1], planes)))
        self._rows[key] = self._store.execute("insert into counts values (?)", [data]).lastrowid

    def __getitem__(self, key: Key) -> list[SparseCounts]:
        found = self._store.execute("select * from counts where rowid = ?", [self._rows[key]])
        return [packed.unpack() for packed in pickle.loads(found.fetchone()[0])]

    def __delitem__(self, key: Key) -> None:
        self._store.execute("delete from counts where rowid = ?", [self._rows.pop(key)])

    def __iter__(self) -> Iterator[Key]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)
