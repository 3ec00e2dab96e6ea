"""The base of every request, and a user's mistake in one as a sentence."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, cast

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cloudvista.errors import InputError


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class WorkRequest(Request):
    """What any request for work may say to the service. It is no part of the result's identity."""

    temporary: bool = Field(
        default=False,
        exclude=True,
        description="Let the service delete the result once no request has named it for a while. "
        "Asking for the same without this makes it last.",
    )


class DatasetWork(WorkRequest):
    dataset: str = Field(max_length=64, description="The dataset's id.")


Model = TypeVar("Model", bound=Request)

_DOCUMENTS = ("map", "views", "within")  # too big to quote, so a fault is named by its place


def parse(model: type[Model], fields: Mapping[str, Any]) -> Model:
    """Validate `fields`, with a user's mistake as an InputError."""
    # NumPy arrays and pandas indexes, as a Python caller may give for alpha or columns.
    plain = {
        name: value.tolist() if hasattr(value, "tolist") else value
        for name, value in fields.items()
    }
    try:
        return model.model_validate(plain)
    except ValidationError as error:
        raise InputError(explain(error.errors())) from None


def narrow(request: Request, model: type[Model]) -> Model:
    """The part of `request` that its base class `model` describes."""
    fields = {name: getattr(request, name) for name in model.model_fields}
    return cast("Model", model.model_construct(**fields))


def explain(errors: Iterable[Mapping[str, Any]]) -> str:
    """Pydantic's findings as sentences."""
    sentences = []
    for error in list(errors)[:5]:
        place = [part for part in error["loc"] if part not in ("body", "query", "path")]
        text = str(error["msg"]).removeprefix("Value error, ")
        inner = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in place[1:])
        if error["type"] == "json_invalid":
            sentences.append(f"The body is not valid JSON: {error['ctx']['error']}.")
        elif place and place[0] in _DOCUMENTS and (inner or error["type"] != "missing"):
            sentences.append(_within(f"`{place[0]}`", inner.lstrip("."), error["type"], text))
        elif error["type"] == "extra_forbidden":
            sentences.append(f"There is no option {place[0]!r}. Check its spelling.")
        elif error["type"] == "missing":
            sentences.append(f"`{place[0]}` is required." if place else "Send a JSON object.")
        elif place:
            given = repr(error["input"])[:60]
            text = text[0].lower() + text[1:].replace("nput should", "t should", 1)
            text = text.replace(" after validation", "")
            sentences.append(f"`{place[0]}` cannot be {given}: {text}.")
        else:
            sentences.append(f"{text[0].upper()}{text[1:]}.")
    return " ".join(sentences)


def _within(document: str, place: str, kind: str, text: str) -> str:
    if kind == "missing":
        return f"{document} lacks {place}. Add it."
    if kind == "extra_forbidden":
        return f"{document} has the unknown field {place[-80:]!r}. Check its spelling."
    where = f"{document}, at {place}" if place else document
    return f"In {where}: {text[0].lower()}{text[1:]}."
