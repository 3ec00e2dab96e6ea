"""A ClusterMap or a rule of groups, and the columns of a table that it reads."""

from collections.abc import Sequence
from dataclasses import dataclass

from cloudvista.errors import InputError
from cloudvista.schemas.maps import ClusterMap
from cloudvista.schemas.summaries import GroupRule
from cloudvista.tables.names import fold, listing
from cloudvista.tables.schema.columns import Column


@dataclass(frozen=True)
class BoundMap:
    map: ClusterMap
    columns: dict[str, Column]  # by the map's spelling of their names


@dataclass(frozen=True)
class Membership(BoundMap):
    """Only the rows that the map gives this cluster."""

    cluster: int


@dataclass(frozen=True)
class GroupMembership:
    """Only the rows that the rule gives this group."""

    rule: GroupRule
    columns: dict[str, Column]  # by the rule's spelling of their names
    group: int


def map_columns(
    map: ClusterMap | GroupRule, columns: Sequence[Column], *, whole: bool = True
) -> dict[str, Column]:
    """The map's input columns. Case and blanks are ignored where that leaves only one match.

    Unless the `whole` table has been seen, a column's kind is not yet sure, and is not checked.
    """
    exact = {column.name: column for column in columns}
    folded: dict[str, list[Column]] = {}
    for column in columns:
        folded.setdefault(fold(column.name), []).append(column)
    noun, members = ("rule", [map]) if isinstance(map, GroupRule) else ("map", list(map.walk()))
    meant = {
        name: [exact[name]] if name in exact else folded.get(fold(name), [])
        for member in members
        for name in member.inputs
    }
    lacking = [name for name, found in meant.items() if len(found) != 1]
    if lacking:
        raise InputError(
            f"The {noun} needs {listing(lacking)}, which the table lacks. Its columns are "
            f"{listing(list(exact), limit=30)}. Rename them, or make a {noun} on this table."
        )
    for (column,) in meant.values() if whole else ():
        if column.kind == "other" or (column.kind == "text" and not column.some_numbers):
            raise InputError(
                f"The {noun} needs numbers in {column.name!r}, but it is {column.note}. Check the "
                "table, or for a text file `decimal`."
            )
    return {name: column for name, (column,) in meant.items()}
