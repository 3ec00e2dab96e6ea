"""Command-line options, made from the fields of the request models."""

import csv
import re
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin

import click

from cloudvista.cli.subsets import read_subset
from cloudvista.errors import InputError
from cloudvista.schemas import (
    AnimationOptions,
    BatchOptions,
    DatasetOptions,
    EvaluationOptions,
    Model,
    ReadOptions,
    Request,
    parse,
)
from cloudvista.schemas.labelings import LabelingRequest
from cloudvista.schemas.summaries import BandOptions, GroupOptions

Command = TypeVar("Command", bound=Callable[..., Any])

_PAIRS = ("column_bounds", "weights")
_LISTS = ("columns", "exclude", "missing_values", "alpha", "theta", "center", "axes", *_PAIRS)
_METAVARS = {
    "label": "COLUMN",
    "dimension": "COLUMN",
    "against": "COLUMN",
    "column_bounds": "A=LOW:HIGH,…",
    "weights": "A=FACTOR,…",
    "within": "FILE:CLUSTER",
    "views": "FILE",
    "center": "X,Y",
    "zoom": "auto|origin|NUMBER",
}
_BY_TYPE: dict[Any, str] = {int: "N", float: "NUMBER"}
_MODELS = (
    DatasetOptions,
    BatchOptions,
    AnimationOptions,
    EvaluationOptions,
    LabelingRequest,
    GroupOptions,
    BandOptions,
)
_OTHER_FLAGS = (
    "child",
    "out",
    "overwrite",
    "master",
    "port",
    "host",
    "workspace",
    "data_root",
    "results",
)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(message: str) -> str:
    """`message` with the options that it names spelled as flags."""
    known = {*_OTHER_FLAGS, *(name for model in _MODELS for name in model.model_fields)}
    message = message.replace("switch `header` off", "give --no-header")
    return re.sub(
        r"`(\w+)`", lambda found: flag(found[1]) if found[1] in known else found[0], message
    )


def model_options(model: type[Request]) -> Callable[[Command], Command]:
    """One option per field. Values stay text, so that the model alone validates them."""
    names = sorted(model.model_fields, key=lambda name: name in ReadOptions.model_fields)

    def decorate(command: Command) -> Command:
        for name in reversed(names):
            field = model.model_fields[name]
            unsaid = field.default is None or field.default is False or field.default in ([], {})
            default = "" if unsaid else f"  [default: {field.default}]"
            settings: dict[str, Any] = {"help": f"{field.description}{default}", "default": None}
            if name == "header":
                command = click.option("--header/--no-header", **settings)(command)
            elif field.annotation is bool:
                command = click.option(flag(name), is_flag=True, **settings)(command)
            else:
                settings["metavar"] = _metavar(name, field.annotation)
                many = name in (*_LISTS, "within")
                command = click.option(flag(name), multiple=many, **settings)(command)
        return command

    return decorate


def out_options(noun: str) -> Callable[[Command], Command]:
    """What a command that writes a folder has."""
    out = click.option("--out", required=True, metavar="DIR", help=f"The folder for the {noun}.")
    overwrite = click.option("--overwrite", is_flag=True, help=f"Replace a {noun} that is there.")
    return lambda command: out(overwrite(command))


def table_options(command: Command) -> Command:
    """What every command that takes INPUT has."""
    command = click.option(
        "--master", metavar="URL", help="The Spark master.  [default: local[*]]"
    )(command)
    command = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")(
        command
    )
    return click.argument("source", metavar="INPUT")(model_options(DatasetOptions)(command))


def request_from(model: type[Model], flags: Mapping[str, Any]) -> Model:
    fields = {name: flags[name] for name in model.model_fields if flags[name] not in (None, ())}
    for name in fields.keys() & _LISTS:
        items = [item for text in fields[name] for item in _split(text)]
        fields[name] = (
            dict(map(_weight if name == "weights" else _bounds, items)) if name in _PAIRS else items
        )
    if "within" in fields:
        fields["within"] = [read_subset(text, "within") for text in fields["within"]]
    return parse(model, fields)


def _metavar(name: str, annotation: Any) -> str:
    kinds = (annotation, *get_args(annotation))
    choices = next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ())
    plain = next((_BY_TYPE[kind] for kind in _BY_TYPE if kind in kinds), "TEXT")
    return _METAVARS.get(name) or "|".join(choices) or ("A,B,…" if name in _LISTS else plain)


def _split(text: str) -> list[str]:
    """Comma-separated items; one that holds a comma goes in double quotes."""
    return [
        item.strip()
        for item in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
        if item.strip()
    ]


def _weight(item: str) -> tuple[str, Any]:
    name, _, factor = item.rpartition("=")
    if not name:
        raise InputError(f"`weights` cannot be {item!r}. Write NAME=FACTOR, as in age=2.")
    return name, factor


def _bounds(item: str) -> tuple[str, Any]:
    name, _, pair = item.rpartition("=")
    if not name or pair.count(":") != 1:
        raise InputError(
            f"`column_bounds` cannot be {item!r}. Write NAME=LOW:HIGH, as in age=0:100."
        )
    return name, pair.split(":")
