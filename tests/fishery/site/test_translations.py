import re
from html.parser import HTMLParser

import pytest
from django.utils import translation

from fishery.site import extraction

each_app = pytest.mark.parametrize("folder", extraction.app_folders(), ids=lambda folder: folder.name)


@each_app
def test_every_string_has_its_spanish(folder):
    missing = extraction.untranslated(extraction.updated_catalogue(folder))
    assert missing == [], f"Run `subienda makemessages --app {folder.name}` and translate them"


@each_app
def test_translations_keep_their_placeholders(folder):
    def placeholders(text):
        return set(re.findall(r"%\(\w+\)\w|\{\w+\}", text if isinstance(text, str) else text[-1]))

    messages = [message for message in extraction.updated_catalogue(folder) if message.id]
    assert [m.id for m in messages if placeholders(m.id) != placeholders(m.string or m.id)] == []


@each_app
def test_no_other_app_overrides_a_translation(folder):
    """Django merges the catalogues. A string that needs two translations needs a context."""
    messages = [m for m in extraction.updated_catalogue(folder) if m.id and m.string and not m.pluralizable]
    with translation.override("es"):
        shown = [
            translation.pgettext(m.context, m.id) if m.context else translation.gettext(m.id)
            for m in messages
        ]
    assert shown == [message.string for message in messages]


class Words(HTMLParser):
    def __init__(self, template):
        super().__init__()
        self.found = []
        marked = r"(?s){% (blocktrans(?:late)?|comment)\b.*?{% end\1 %}|{%.*?%}|{{.*?}}|{#.*?#}"
        self.feed(re.sub(marked, " ", template))

    def handle_data(self, data):
        self.found += re.findall(r"[A-Za-z]{3,}", data)

    def handle_starttag(self, tag, attrs):
        for name, value in attrs:
            if name in ("alt", "title", "placeholder", "aria-label"):
                self.handle_data(value or "")


@each_app
def test_templates_hold_no_words_outside_translation_tags(folder):
    templates = [path.read_text(encoding="utf-8") for path in folder.rglob("*.html")]
    assert {word for template in templates for word in Words(template).found} <= {"Subienda"}


def test_new_strings_are_found_in_python_and_in_templates(tmp_path):
    (tmp_path / "views.py").write_text('gettext_lazy("In code")')
    (tmp_path / "page.html").write_text(
        '    <p>{% translate "In a tag" %}\n  {% blocktranslate %}In a {{ kind }}{% endblocktranslate %}'
    )
    found = extraction.untranslated(extraction.updated_catalogue(tmp_path))
    assert set(found) == {"In code", "In a tag", "In a %(kind)s"}
