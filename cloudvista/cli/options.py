"""Command-line options, made from the fields of the request models."""

import csv
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin

import click

from cloudvista.cli.table_command import TableCommand
from cloudvista.errors import InputError
from cloudvista.schemas import (
    DatasetOptions,
    Model,
    Request,
    parse,
)
from cloudvista.schemas.summaries import is_rule

Command = TypeVar("Command", bound=Callable[..., Any])

_PAIRS = ("column_bounds", "weights", "transform")
_LISTS = (
    "columns",
    "exclude",
    "missing_values",
    "keep_values",
    "alpha",
    "theta",
    "center",
    "axes",
    *_PAIRS,
)
_METAVARS = {
    "label": "COLUMN",
    "dimension": "COLUMN",
    "against": "COLUMN",
    "column_bounds": "A=LOW:HIGH,…",
    "weights": "A=FACTOR,…",
    "transform": "A=CURVE,…",
    "within": "FILE:CLUSTER",
    "views": "FILE",
    "center": "X,Y",
    "zoom": "auto|origin|NUMBER",
}
_BY_TYPE: dict[Any, str] = {int: "N", float: "NUMBER"}
_names: set[str] = set()  # of the options of all commands, which messages spell as flags
_names |= {"child", "map", "out", "overwrite", "engine", "master"}
_names |= {"port", "host", "workspace", "data_root", "results"}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(message: str) -> str:
    """`message` with the options that it names spelled as flags."""
    message = message.replace("switch `header` off", "give --no-header")
    return re.sub(
        r"`(\w+)`", lambda found: flag(found[1]) if found[1] in _names else found[0], message
    )


def model_options(model: type[Request]) -> Callable[[Command], Command]:
    """One option per field. Values stay text, so that the model alone validates them."""
    names = list(model.model_fields)
    _names.update(names)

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


def table_command(
    example: str, *, common: Sequence[str], title: str = ""
) -> Callable[[Callable[..., None]], click.Command]:
    """A command that takes INPUT, with the options that all of those have."""
    shared = [
        click.argument("source", metavar="INPUT"),
        model_options(DatasetOptions),
        click.option(
            "--engine",
            type=click.Choice(["auto", "embedded", "spark"]),
            metavar="auto|embedded|spark",
            help="embedded runs on threads, with no Java. auto takes Spark if there is a master or "
            "spark-submit, or if the work is big.  [default: auto]",
        ),
        click.option("--master", metavar="URL", help="The Spark master.  [default: local[*]]"),
        click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
    ]

    def decorate(function: Callable[..., None]) -> click.Command:
        for add in reversed(shared):
            function = add(function)
        make = click.command(cls=TableCommand, example=example, common=common, title=title)
        return make(function)

    return decorate


def request_from(model: type[Model], flags: Mapping[str, Any]) -> Model:
    fields = {name: flags[name] for name in model.model_fields if flags[name] not in (None, ())}
    for name in fields.keys() & _LISTS:
        items = [item for text in fields[name] for item in _split(text)]
        if name in _PAIRS:
            fields[name] = dict(
                _bounds(item) if name == "column_bounds" else _pair(item, name) for item in items
            )
        else:
            fields[name] = items
    if "within" in fields:
        fields["within"] = [read_subset(text, "within") for text in fields["within"]]
    return parse(model, fields)


def read_subset(text: str, option: str) -> dict[str, Any]:
    """One cluster of a map, or one group of a rule, from FILE:NUMBER."""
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


def _pair(item: str, option: str) -> tuple[str, Any]:
    name, _, value = item.rpartition("=")
    if not name:
        form = "NAME=FACTOR, as in age=2" if option == "weights" else "NAME=CURVE, as in income=log"
        raise InputError(f"`{option}` cannot be {item!r}. Write {form}.")
    return name, value


def _bounds(item: str) -> tuple[str, Any]:
    name, _, pair = item.rpartition("=")
    if not name or pair.count(":") != 1:
        raise InputError(
            f"`column_bounds` cannot be {item!r}. Write NAME=LOW:HIGH, as in age=0:100."
        )
    return name, pair.split(":")
