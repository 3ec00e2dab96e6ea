"""Reading request bodies whose model depends on what was sent."""

import json
from typing import Any

from fastapi import Request
from pydantic import BaseModel
from starlette.datastructures import FormData

from cloudvista.errors import InputError

_REFERENCE = "#/components/schemas/{model}"
_LIST_FIELDS = ("columns", "exclude", "missing_values", "keep_values")


def one_of(*models: type[BaseModel]) -> dict[str, Any]:
    """A body's schema. The models that it refers to are in the replies' schemas too."""
    schemas = [model.model_json_schema(ref_template=_REFERENCE) for model in models]
    return {"oneOf": [{k: v for k, v in schema.items() if k != "$defs"} for schema in schemas]}


async def json_object(request: Request) -> dict[str, Any]:
    return _object(await request.body(), "The body")


def form_options(form: FormData) -> dict[str, Any]:
    """The options of an upload: a JSON object in `options`, or one form field each."""
    texts = [
        (name, value) for name, value in form.multi_items() if isinstance(value, str) and value
    ]
    fields: dict[str, Any] = {}
    for name, value in texts:
        if name == "options":
            fields |= _object(value, "The field options")
        elif name in _LIST_FIELDS:
            fields[name] = [*fields.get(name, []), *value.split(",")]
        elif name == "transform" and not value.lstrip().startswith("{"):
            pairs = (item.rpartition("=") for item in value.split(","))
            fields[name] = {column.strip(): curve for column, _, curve in pairs}
        elif name in ("column_bounds", "transform"):
            fields[name] = _object(value, name)
        elif name == "within":
            subsets = _json(value, name)
            subsets = subsets if isinstance(subsets, list) else [subsets]
            fields[name] = [*fields.get(name, []), *subsets]
        else:
            fields[name] = value
    return fields


def _json(text: str | bytes, what: str) -> Any:
    try:
        fields = json.loads(text)
        json.dumps(fields, ensure_ascii=False).encode()  # half a surrogate pair is not text
    except (ValueError, RecursionError) as error:
        raise InputError(f"{what} is not valid JSON ({error}). Send a JSON object.") from None
    return fields


def _object(text: str | bytes, what: str) -> dict[str, Any]:
    fields = _json(text, what)
    if not isinstance(fields, dict):
        raise InputError(f"{what} is JSON, but not an object. Send a JSON object.")
    return fields
