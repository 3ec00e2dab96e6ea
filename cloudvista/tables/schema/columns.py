"""A table's columns: what each is called, where it is stored, and what kind of thing it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import pyarrow as pa

from cloudvista.schemas.transforms import Transform
from cloudvista.tables.schema.values import plain

Kind = Literal["number", "text", "empty", "other"]
Holds = Literal[
    "", "time", "clock", "duration", "written time", "written clock", "local date", "written vector"
]


@dataclass(frozen=True)
class Conventions:
    """How the users of a format treat its columns, by their names."""

    # The only fields that are dimensions, unless others are named.
    dimensions: list[str] | None = None
    transforms: dict[str, Transform] = field(default_factory=dict)  # when preparing
    left_out: dict[str, str] = field(default_factory=dict)  # when preparing, with the reason


@dataclass(frozen=True)
class Column:
    name: str
    field: str  # the top-level column of the files that holds it
    kind: Kind
    note: str = ""  # what it holds, if not numbers
    path: tuple[str, ...] = ()  # the way down through structs
    element: int | None = None  # its place in a vector
    length: int | None = None  # the vector's length
    verbatim: bool = True  # False if text in it that is a number stands for that number
    some_numbers: bool = False  # text, but with so many numbers that the user should be told
    near_vector: bool = False  # skipped, though it was evidently meant to be a vector
    codes: bool = False  # numbers whose spelling matters, such as 007 and 3.10
    literal: bool = False  # True if text such as NA is a name, and no marker of a missing value
    holds: Holds = ""

    @property
    def family(self) -> str:
        """The name of the whole vector, or of the column itself."""
        return ".".join([self.field, *self.path])


def descend(array: pa.Array, path: Sequence[str]) -> pa.Array:
    """The member of nested structs at `path`, or nulls where this block has none."""
    for name in path:
        array = plain(array)
        if not pa.types.is_struct(array.type) or array.type.get_field_index(name) < 0:
            return pa.nulls(len(array))
        array = array.flatten()[array.type.get_field_index(name)]
    return array
