import pytest
from django.core.management import call_command

pytestmark = pytest.mark.django_db


def test_the_language_follows_the_browser_until_it_is_switched(client):
    assert "Iniciar sesión" in client.get("/login/", headers={"Accept-Language": "es-CO"}).text
    client.post("/language/", {"language": "en", "next": "/login/"})
    assert "Log in" in client.get("/login/", headers={"Accept-Language": "es-CO"}).text


def test_pages_may_load_nothing_from_another_site(client):
    assert client.get("/login/")["Content-Security-Policy"].startswith("default-src 'self';")


def test_the_institution_is_named_as_text_and_its_logo_served(client, settings, tmp_path):
    settings.INSTITUTION_NAME = "Pesca <b>"
    settings.INSTITUTION_LOGO = str(tmp_path / "logo.svg")
    (tmp_path / "logo.svg").write_text("<svg/>")
    assert "Pesca &lt;b&gt;" in client.get("/login/").text
    assert client.get("/logo").getvalue() == b"<svg/>"


def test_the_migrations_match_the_models(capsys):
    call_command("makemigrations", check=True, dry_run=True)
    assert "No changes" in capsys.readouterr().out


@pytest.mark.parametrize("section", ["/scenarios/", "/batches/", "/maps/"])
def test_the_menu_leads_to_each_section_and_marks_the_current_one(client, analyst, section):
    assert f'<a href="{section}" aria-current="true">' in client.get(section).text
