"""Describes the interface that programs rely on: Python names, commands, settings, pages and API routes.

To record a release, run this file with that release's Python:

    python tests/release/interface.py > tests/release/VERSION.json
"""

import argparse
import ast
import dataclasses
import inspect
import json
import os
import pkgutil
import re
from itertools import product
from pathlib import Path

import django
from django.core.management import BaseCommand, get_commands, load_command_class
from django.test import RequestFactory
from django.urls import URLResolver, get_resolver, resolve
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

import fishery
import models_core

PACKAGES = ("models_core", "models_core.workbench", "fishery.reports")
# What the manual names besides the exports of those packages.
DOCUMENTED = {
    "fishery.jobs": "runner",
    "fishery.reports": "calendar palette populations schedule figures.canvas",
    "fishery.reports.conditions": "present",
    "fishery.reports.document": """
        Alert Badge Bullets Equations Figure Heading Paragraph Section Statement Table Verdict""",
    "fishery.reports.rounding": "chance given number percent",
    "fishery.reports.words": "fill",
}
DOCUMENTED_DJANGO_COMMANDS = ("changepassword",)

API = "/api/v1"
# The words that a placeholder stands for, where it does not identify something stored.
WORDS = {
    "report.<slug:kind>": "report.pdf report.docx report.xlsx",
    "summary.<slug:kind>": "summary.csv summary.xlsx",
    "scenarios.<slug:kind>": "scenarios.csv scenarios.xlsx",
    "follow/<slug:kind>": "follow/recommended follow/closed-season-1",
    "<slug:layout>": "grid cells",
}


def parameters(function):
    """A function's parameters as Python writes them, with `=...` for a default."""
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def describe(name, thing):
    """Yield `thing` and its public members, each as a dotted name and its parameters or its kind."""
    if inspect.ismodule(thing):
        yield name, "module"
    elif inspect.isclass(thing):
        built_by_python = inspect.isfunction(thing.__init__) or issubclass(thing, tuple)
        yield name, parameters(thing) if built_by_python and not issubclass(thing, BaseModel) else "class"
        for member in members(thing):
            value = getattr(thing, member, None)
            yield f"{name}.{member}", parameters(value) if callable(value) else "attribute"
    else:
        yield name, parameters(thing) if callable(thing) else "attribute"


def members(kind):
    """The public fields, methods and attributes that the project's own code gives a class."""
    found = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    found |= set(getattr(kind, "model_fields", ()))
    for base in kind.__mro__:
        if base.__module__.partition(".")[0] in ("fishery", "models_core"):
            found |= {name for name in vars(base) if name not in dir(BaseModel)}
            if issubclass(base, Exception):
                found |= set(re.findall(r"self\.(\w+)", inspect.getsource(base)))
    return sorted(name for name in found if not name.startswith("_"))


def records(things):
    """The keys of the pydantic types among `things` and in their tables, and of every type inside those."""
    tables = {name: thing for name, thing in things.items() if isinstance(thing, dict)}
    things = things | {f"{name}[{key}]": thing for name in tables for key, thing in tables[name].items()}
    kinds = {name: kind for name, kind in things.items() if inspect.isclass(kind)}
    kinds = {name: (kind, "validation") for name, kind in kinds.items() if issubclass(kind, BaseModel)}
    references, schema = models_json_schema(list(dict.fromkeys(kinds.values())))
    types = {name: outline(definition) for name, definition in schema["$defs"].items()}
    return {name: outline(references[kind]) for name, kind in kinds.items()}, types


def outline(schema):
    """What a JSON schema allows: type names, `=value`s, and objects whose optional keys end in `?`."""
    found = [schema["$ref"].rpartition("/")[2]] if "$ref" in schema else []
    found += [f"={value}" for value in schema.get("enum", [schema["const"]] if "const" in schema else [])]
    if properties := schema.get("properties"):
        required = schema.get("required", ())
        found.append({key + "?" * (key not in required): outline(inner) for key, inner in properties.items()})
    inner = [schema.get("items"), schema.get("additionalProperties")]
    inner += [part for key in ("anyOf", "oneOf", "allOf", "prefixItems") for part in schema.get(key, ())]
    return found + [entry for part in inner if isinstance(part, dict) for entry in outline(part)]


def command(name):
    """A command's positional arguments in order, then its flags. An optional one ends in `?`."""
    parser = load_command_class(get_commands()[name], name).create_parser("subienda", name)
    common = {action.dest for action in BaseCommand().create_parser("subienda", name)._actions}
    own = [a for a in parser._actions if a.dest not in common and a.help != argparse.SUPPRESS]
    found = {}
    for position, action in enumerate(sorted(own, key=lambda action: bool(action.option_strings)), 1):
        takes = ["=NOTHING" if action.nargs == 0 else "=VALUE", *map("={}".format, action.choices or ())]
        takes += ["=REPEATED"] * (isinstance(action, argparse._AppendAction) or action.nargs in ("*", "+"))
        for flag in action.option_strings or [f"argument {position}"]:
            found[flag + "?" * (not action.required)] = takes
    return [found]


def settings():
    """The environment variables that the source reads."""
    found = set()
    for package in (fishery, models_core):
        for path in Path(package.__file__).parent.rglob("*.py"):
            if re.search("SUBIENDA_|_URL", source := path.read_text(encoding="utf-8")):
                calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
                found |= {ast.unparse(call.args[0]).strip("'") for call in calls if call.args}
    return sorted(name for name in found if re.fullmatch(r"SUBIENDA_[A-Z_]+|(DATABASE|REDIS)_URL", name))


def pages(patterns=None, prefix="/"):
    """Yield every address outside the API's document. `<uuid>` and the like stand for what is stored."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            yield from pages(entry.url_patterns, route)
        elif not route.lstrip("/^").startswith("api/") or route in (f"{API}/docs", f"{API}/openapi.json"):
            general = next((general for general in WORDS if general in route), "")
            for word in WORDS[general].split() if general else [""]:
                yield re.sub(r"<(\w+):\w+>", r"<\1>", route.replace(general, word))


def api():
    """The API's routes by method and address, and the types that they name.

    A placeholder for one of a few words is spelled out, and any other is written `{}`.
    """
    address = f"{API}/openapi.json"
    match = resolve(address)
    document = json.loads(match.func(RequestFactory().get(address), **match.kwargs).content)
    types = {name: outline(schema) for name, schema in document["components"]["schemas"].items()}
    routes = {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            given = operation.get("parameters", [])
            words = {p["name"]: _words(outline(p["schema"]), types) for p in given if p["in"] == "path"}
            route = {
                f"{p['in']} {p['name']}" + "?" * (not p.get("required")): outline(p["schema"])
                for p in given
                if p["in"] != "path"
            }
            if body := operation.get("requestBody"):
                route["body" + "?" * (not body.get("required"))] = _content(body)
            route |= {f"reply {status}": _content(reply) for status, reply in operation["responses"].items()}
            route["operation"] = [f"={operation['operationId']}"]
            for values in product(*words.values()):
                routes[f"{method.upper()} {path.format(**dict(zip(words, values, strict=True)))}"] = [route]
    return routes, types


def _words(allowed, types):
    entries = [inner for entry in allowed for inner in types.get(entry, [entry])]
    return [entry.removeprefix("=") for entry in entries] or ["{}"]


def _content(message):
    return [entry for media in message.get("content", {}).values() for entry in outline(media["schema"])]


def snapshot():
    """The whole interface of the code that this Python imports."""
    names = [f"{package}.{name}" for package in PACKAGES for name in pkgutil.resolve_name(package).__all__]
    names += [f"{module}.{name}" for module, listed in DOCUMENTED.items() for name in listed.split()]
    things = {name: pkgutil.resolve_name(name) for name in names}
    commands = [name for name, app in get_commands().items() if app.startswith("fishery.")]
    return {
        "python": dict(entry for name, thing in things.items() for entry in describe(name, thing)),
        **dict(zip(("records", "record types"), records(things), strict=True)),
        "commands": {name: command(name) for name in sorted([*commands, *DOCUMENTED_DJANGO_COMMANDS])},
        "settings": settings(),
        "pages": sorted(set(pages())),
        **dict(zip(("api", "api types"), api(), strict=True)),
    }


def as_json(value, indent=0):
    """JSON in which whatever is short takes one line, so that two releases compare line by line."""
    if len(line := json.dumps(value)) + indent <= 90 or isinstance(value, str):
        return line
    if isinstance(value, list) and len(value) == 1:
        return f"[{as_json(value[0], indent)}]"
    if isinstance(value, dict):
        ends, lines = (
            "{}",
            [f"{json.dumps(key)}: {as_json(inner, indent + 1)}" for key, inner in value.items()],
        )
    else:
        ends, lines = "[]", [as_json(inner, indent + 1) for inner in value]
    margin = "\n" + " " * indent
    return f"{ends[0]}{margin} " + f",{margin} ".join(lines) + f"{margin}{ends[1]}"


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "fishery.settings"
    django.setup()
    print(as_json(snapshot()))
