"""A header of two rows: groups such as x, x, y, y above their parts, such as 2020, 2021."""

from collections.abc import Sequence

from cloudvista.tables.text.head_rows import Row
from cloudvista.tables.text.numeric_headers import unlike_data


def stacked_names(upper: Row, lower: Row, data: Sequence[Row]) -> list[str] | None:
    """The names, if the upper row needs the lower to tell the columns apart."""
    if len(upper.cells) != len(lower.cells) or upper.next_line != lower.line:
        return None
    if upper.commented or lower.commented or lower.is_rule or "w" not in upper.kinds + lower.kinds:
        return None
    # A merged cell has its text in the first of its columns only.
    groups = upper.cells[:1]
    for cell in upper.cells[1:]:
        groups.append(cell or groups[-1])
    parts = [cell for cell in lower.cells if cell]
    named = [group for group, cell in zip(groups, lower.cells, strict=True) if group and cell]
    if len(set(named)) == len(named) or (len(set(parts)) == len(parts) and "n" not in lower.kinds):
        return None
    names = [
        ".".join(filter(None, (group, cell))) if cell else own
        for group, own, cell in zip(groups, upper.cells, lower.cells, strict=True)
    ]
    filled = [name for name in names if name]
    if len(set(filled)) < len(filled):
        return None
    numeric = [place for place, kind in enumerate(lower.kinds) if kind == "n"]
    below = [[row.cells[at] for at in numeric] for row in data if len(row.cells) == len(names)]
    if numeric:
        return names if unlike_data([lower.cells[at] for at in numeric], below) else None
    return names if any("n" in row.kinds for row in data) else None
