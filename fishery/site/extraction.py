"""Finding the translatable strings of each app, in Python and in templates."""

import io
from pathlib import Path

from babel.messages import Catalog, pofile
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from django.apps import apps
from django.utils.translation import templatize

KEYWORDS = {
    **DEFAULT_KEYWORDS,
    **{f"{name}_lazy": DEFAULT_KEYWORDS[name] for name in ("gettext", "ngettext", "pgettext", "npgettext")},
    "gettext_noop": None,
}


def app_folders() -> list[Path]:
    return [Path(app.path) for app in apps.get_app_configs() if app.name.startswith("fishery.")]


def catalogue_path(folder: Path) -> Path:
    return folder / "locale" / "es" / "LC_MESSAGES" / "django.po"


def updated_catalogue(folder: Path) -> Catalog:
    """A catalogue of the strings in an app's source, each with the Spanish that it already has."""
    path = catalogue_path(folder)
    known = pofile.read_po(io.BytesIO(path.read_bytes())) if path.exists() else Catalog()
    # Fixed dates keep the header from changing, and so from conflicting, on every update.
    catalogue = Catalog(
        locale="es",
        project="Subienda",
        version="messages",
        header_comment="# Spanish for Subienda.",
        msgid_bugs_address=" ",
        last_translator="Subienda",
        language_team="Subienda",
        creation_date=known.creation_date,
        revision_date=known.creation_date,
        fuzzy=False,
    )
    catalogue.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n != 1);")]
    for source in sorted([*folder.rglob("*.py"), *folder.rglob("*.html")]):
        for _line, text, _comments, context in extract("python", _as_python(source), KEYWORDS):
            old = known.get(text, context)
            catalogue.add(text, old.string if old and not old.fuzzy else None, context=context)
    return catalogue


def untranslated(catalogue: Catalog) -> list[str]:
    return [str(entry.id) for entry in catalogue if entry.id and not (entry.string and all(entry.string))]


def _as_python(source: Path) -> io.BytesIO:
    text = source.read_text(encoding="utf-8")
    if source.suffix == ".html":
        # A template's indentation means nothing, and would stop Python's tokenizer.
        text = "\n".join(line.strip() for line in templatize(text).splitlines())
    return io.BytesIO(text.encode())
