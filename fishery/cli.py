"""The `subienda` command: Django's command runner, with a help page that lists only Subienda's commands."""

import gc
import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class


def main() -> None:
    # At the usual threshold, a sixth of the time to start goes to searching fresh modules for garbage.
    gc.set_threshold(50_000)
    os.environ["DJANGO_SETTINGS_MODULE"] = "fishery.settings"
    arguments = sys.argv[1:]
    try:
        django.setup()
    except ImproperlyConfigured as error:
        print(f"subienda: {error}", file=sys.stderr)
        sys.exit(2)
    if arguments in ([], ["-h"], ["--help"]):
        print(_overview())
    elif arguments == ["--version"]:
        print(version("subienda"))
    else:
        execute_from_command_line(["subienda", *arguments])


def _overview() -> str:
    commands = [
        f"  {name:<14}{load_command_class(app, name).help}"
        for name, app in sorted(get_commands().items())
        if app.startswith("fishery.")
    ]
    closing = "`subienda COMMAND --help` gives its options. `subienda help` lists Django's commands too."
    return "\n".join(["usage: subienda COMMAND [options]", "", *commands, "", closing])
