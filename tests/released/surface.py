"""The public surface as a set of facts, one line each. A release's facts must all stay true.

To freeze a release: python -m tests.released.surface > tests/released/COMMIT/surface.txt
"""

import inspect
import json

import cloudvista
from cloudvista import errors
from cloudvista.cli.main import cloudvista as command_line
from cloudvista.service.app import create_app
from cloudvista.settings import Settings

PROSE = ("description", "title", "example", "summary")


def facts():
    return {*_commands(), *_settings(), *_routes(), *_python()}


def _commands():
    for name, command in command_line.commands.items():
        yield f"command {name} requires {sorted(p.opts[0] for p in command.params if p.required)}"
        for option in command.params:
            form = "switch" if getattr(option, "is_flag", False) else "value"
            for flag in [*option.opts, *option.secondary_opts]:
                yield f"command {name} takes {flag} as a {form}"
                if option.multiple:
                    yield f"command {name} repeats {flag}"


def _settings():
    for name, field in Settings.model_fields.items():
        yield f"setting {name} = {field.default!r}"


def _routes():
    document = create_app().openapi()
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            where = f"{method.upper()} {path}"
            parameters = route.get("parameters", [])
            yield f"{where} is {route['operationId']}"
            yield f"{where} requires {sorted(p['name'] for p in parameters if p.get('required'))}"
            for parameter in parameters:
                yield from _schema(f"{where} ?{parameter['name']}", parameter["schema"])
            for media, body in route.get("requestBody", {}).get("content", {}).items():
                for place, form in enumerate(body["schema"].get("oneOf", [body["schema"]])):
                    yield from _schema(f"{where} takes {media} #{place}", form)
            for status, reply in route["responses"].items():
                yield f"{where} gives {status}"
                for media, body in reply.get("content", {}).items() if status != "4XX" else ():
                    yield from _schema(f"{where} gives {status} {media}", body.get("schema", {}))
    for name, schema in document["components"]["schemas"].items():
        yield from _schema(f"schema {name}", schema)


def _schema(where, schema):
    if "properties" in schema:
        yield f"{where} requires {sorted(schema.get('required', []))}"
        for name, field in schema["properties"].items():
            yield from _schema(f"{where} .{name}", field)
        return
    for choice in schema.get("enum", []):
        yield f"{where} may be {choice}"
    rules = {key: value for key, value in schema.items() if key not in (*PROSE, "enum")}
    yield f"{where} {json.dumps(rules, sort_keys=True).replace('#/components/schemas/', '')}"


def _python():
    for name in errors.__all__:
        for base in getattr(errors, name).__mro__[:-2]:
            yield f"errors.{name} is a {base.__name__}"
    for name in cloudvista.__all__:
        yield f"cloudvista.{name}"
        found = getattr(cloudvista, name)
        if inspect.isfunction(found) or name in ("Client", "Local"):
            yield from _signature(name, found)
        for member, value in inspect.getmembers(found) if inspect.isclass(found) else ():
            if _is_public(member):
                yield f"{name}.{member}"
                if inspect.isfunction(value):
                    yield from _signature(f"{name}.{member}", value)


def _is_public(member):
    protocols = ("__enter__", "__exit__", "__getitem__", "__iter__", "__len__")
    return not member.startswith("_") or member.startswith("_repr_") or member in protocols


def _signature(where, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        yield f"{where} takes {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{where} takes {parameter.name} at {place}"
        if parameter.default is not parameter.empty:
            yield f"{where} has {parameter.name} = {parameter.default!r}"


if __name__ == "__main__":
    print("\n".join(sorted(facts())))
