"""The views that the explorer exports."""

import os
from collections.abc import Mapping
from typing import Any

from cloudvista.errors import InputError
from cloudvista.schemas.views import VIEWS_VERSION, check_version
from cloudvista.store.files import read_json


def load_views(given: Mapping[str, Any] | str | os.PathLike[str]) -> dict[str, Any]:
    """The document, from a dict or a file: its `views`, and their `columns` if it says."""
    document = dict(given) if isinstance(given, Mapping) else read_json(given, "views")
    try:
        check_version(document, VIEWS_VERSION)
    except ValueError as error:
        raise InputError(f"In `views`, {error}.") from None
    if not isinstance(document, dict) or "views" not in document:
        raise InputError("`views` holds no views. Export them from the explorer.")
    return document


def check_columns(document: dict[str, Any], columns: list[str]) -> None:
    if document.get("columns", columns) != columns:
        raise InputError(
            f"The `views` were made on the columns {str(document['columns'])[:300]}, and the "
            f"table's are {str(columns)[:300]}. Choose the same with `columns`."
        )
