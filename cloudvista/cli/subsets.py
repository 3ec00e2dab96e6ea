"""Flags that name one cluster of a map, or one group of a rule."""

from typing import Any

from cloudvista.errors import InputError
from cloudvista.schemas.summaries import is_rule


def read_subset(text: str, option: str) -> dict[str, Any]:
    from cloudvista.store.files import read_json

    name, _, cluster = text.rpartition(":")
    if not name or not cluster.isdecimal():
        raise InputError(
            f"`{option}` cannot be {text!r}. Write FILE:CLUSTER, as in map.json:2, with 0 for the "
            "outliers."
        )
    document = read_json(name, option)
    if option == "within" and is_rule(document):
        return {"rule": document, "group": cluster}
    return {"map": document, "cluster": cluster}
