"""Flags whose value is a JSON file."""

from typing import Any

from cloudvista.errors import InputError
from cloudvista.requests.views import VIEWS_VERSION, check_version


def read_views(name: str) -> dict[str, Any]:
    """The views that the explorer exported, and the columns that they were made on, if it says."""
    from cloudvista.store.files import read_json

    document = read_json(name, "views")
    try:
        check_version(document, VIEWS_VERSION)
    except ValueError as error:
        raise InputError(f"In {name}, {error}.") from None
    if not isinstance(document, dict) or "views" not in document:
        raise InputError(f"{name} holds no views. Export them from the explorer.")
    return document


def check_columns(document: dict[str, Any], columns: list[str]) -> None:
    if document.get("columns", columns) != columns:
        raise InputError(
            f"The `views` were made on the columns {str(document['columns'])[:300]}, and the "
            f"table's are {str(columns)[:300]}. Choose the same with `columns`."
        )


def read_subset(text: str, option: str) -> dict[str, Any]:
    from cloudvista.store.files import read_json

    name, _, cluster = text.rpartition(":")
    if not name or not cluster.isdecimal():
        raise InputError(
            f"`{option}` cannot be {text!r}. Write FILE:CLUSTER, as in map.json:2, with 0 for the "
            "outliers."
        )
    document = read_json(name, option)
    if option == "within" and isinstance(document, dict) and "sites" in document:
        return {"rule": document, "group": cluster}
    return {"map": document, "cluster": cluster}
