"""A released interface may be added to, but nothing in it is removed, renamed or newly required.

Each file in `tests/release/` describes one release. Never edit one: if a test here fails, mend the code.
"""

import inspect
import json
import pkgutil
import re
from functools import cache
from pathlib import Path

import pytest
from django.urls import resolve

from tests.release import interface

FILES = sorted(Path(interface.__file__).parent.glob("*.json"))
SAMPLES = {"uuid": "5f0c1c9e-6d0b-4a53-9d59-0d2f6f6f3a41", "int": "7", "slug": "river", "str": "river"}

present_api = cache(interface.api)


@pytest.fixture(scope="module", params=FILES, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def signature(parameters):
    """The signature that a text such as `(a, *, b=...)` describes."""
    return inspect.signature(eval(f"lambda {parameters[1:-1]}: None"))


def accepts_the_same_calls(old, new):
    """Whether every call that suits the `old` parameters gives each argument to its namesake in the `new`."""
    old, new = signature(old).parameters, signature(new).parameters
    for position, (name, was) in enumerate(old.items()):
        now = new.get(name)
        if now is None or (now.default is now.empty and was.default is not was.empty):
            return False
        if now.kind != was.kind and now.kind != now.POSITIONAL_OR_KEYWORD:
            return False
        if was.kind <= was.VAR_POSITIONAL and list(new).index(name) != position:
            return False
    added = (parameter for name, parameter in new.items() if name not in old)
    return all(p.default is not p.empty or p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in added)


def keys(outline, types, within=()):
    """Every key and named value in an outline, by its path, and whether it is required."""
    found, objects = {}, []
    for entry in outline:
        if isinstance(entry, dict):
            objects.append({})
            for key, inner in entry.items():
                name = key.removesuffix("?")
                objects[-1][(name,)] = name == key
                objects[-1] |= {(name, *path): value for path, value in keys(inner, types, within).items()}
        elif entry.startswith("="):
            found[(entry,)] = False
        elif entry not in within:
            objects.append(keys(types[entry], types, (*within, entry)))
    # Among alternatives, a key is required only if all of them require it.
    return found | {path: all(other.get(path) for other in objects) for one in objects for path in one}


def faults(name, old, new):
    """Yield what was removed from the `old` keys, and what the `new` ask of a caller that the old did not."""
    for path in old:
        if path not in new and (len(path) == 1 or path[:-1] in new):
            yield f"{name}: {'.'.join(path)} is gone"
    for path, required in new.items():
        asked = required and not path[0].startswith("reply ") and (len(path) == 1 or path[:-1] in old)
        if asked and not old.get(path):
            yield f"{name}: {'.'.join(path)} is newly required"


def imported(release):
    """What each released name that is not a member of a class gives today."""
    names = (name for name in release["python"] if name.rpartition(".")[0] not in release["python"])
    return {name: pkgutil.resolve_name(name) for name in names}


def test_python_names_keep_their_parameters_and_members(release):
    present = dict(entry for item in imported(release).items() for entry in interface.describe(*item))
    found = []
    for name, old in release["python"].items():
        new = present.get(name, "gone")
        if new != old and not (old[0] == new[0] == "(" and accepts_the_same_calls(old, new)):
            found.append(f"{name} was {old}, and is {new}")
    assert found == []


def test_packages_still_export_their_names(release):
    for dotted, kind in release["python"].items():
        package, _dot, name = dotted.rpartition(".")
        if package in interface.PACKAGES and kind != "module":
            assert name in pkgutil.resolve_name(package).__all__


def test_inputs_and_results_keep_their_keys(release):
    records, types = interface.records(imported(release))
    found = []
    for name, old in release["records"].items():
        found += faults(name, keys(old, release["record types"]), keys(records.get(name, []), types))
    assert found == []


def test_commands_keep_their_arguments_and_flags(release):
    found = []
    for name, old in release["commands"].items():
        found += faults(f"subienda {name}", keys(old, {}), keys(interface.command(name), {}))
    assert found == []


def test_settings_are_still_read(release):
    assert set(release["settings"]) - set(interface.settings()) == set()


def test_pages_keep_their_addresses(release):
    for address in release["pages"]:
        match = resolve(re.sub(r"<(\w+)>", lambda placeholder: SAMPLES[placeholder[1]], address))
        assert match.func is not resolve("/api/no-such-route").func, address


def test_api_routes_keep_their_parameters_and_replies(release):
    routes, types = present_api()
    found = []
    for name, old in release["api"].items():
        # A placeholder may have come to stand for what was a fixed word, such as `report.pdf`.
        matches = [
            route for route in routes if re.fullmatch(re.escape(route).replace(r"\{\}", "[^/]+"), name)
        ]
        if matches:
            new = routes[name if name in routes else max(matches, key=len)]
            found += faults(name, keys(old, release["api types"]), keys(new, types))
        else:
            found.append(f"{name} is gone")
    assert found == []


def test_api_types_keep_the_names_that_generated_clients_use(release):
    """The document also lists a type for each set of query parameters, but no route refers to those."""
    mentions = json.dumps([release["api"], list(release["api types"].values())])
    used = {name for name in release["api types"] if f'"{name}"' in mentions}
    assert "Result" in release["api types"] and (used | {"Result"}) - present_api()[1].keys() == set()


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        ("(a, b=..., d=..., *, c=..., e=...)", True),
        ("(a=..., b=..., c=..., **more)", True),
        ("(a, *, c=...)", False),
        ("(a, b, *, c=...)", False),
        ("(x, b=..., *, c=...)", False),
        ("(a, d=..., b=..., *, c=...)", False),
        ("(a, *, b=..., c=...)", False),
        ("(a, /, b=..., *, c=...)", False),
        ("(a, b=..., *, c=..., d)", False),
    ],
)
def test_a_function_may_only_gain_optional_parameters(new, accepted):
    assert accepts_the_same_calls("(a, b=..., *, c=...)", new) == accepted


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ({"a?": [{"b?": ["=x", "=y"]}], "c?": [{"d": []}], "reply 200": [{"e": [], "f": []}]}, []),
        ({"a": [{"b?": ["=y"]}], "reply 200": []}, ["a.b.=x is gone", "reply 200.e is gone"]),
        ({"a": [{"c": []}], "reply 200": [{"e": []}]}, ["a.b is gone", "a.c is newly required"]),
        ({"a": [{"b": ["=x"]}], "reply 200": [{"e": []}]}, ["a.b is newly required"]),
    ],
)
def test_a_record_may_only_gain_keys_that_no_caller_must_give(new, expected):
    old = keys([{"a": ["Inner"], "reply 200": [{"e": []}]}], {"Inner": [{"b?": ["=x"]}]})
    assert list(faults("", old, keys([new], {}))) == [f": {fault}" for fault in expected]
