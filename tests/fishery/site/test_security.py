import re
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import pytest
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.test import Client
from django.urls import path

from fishery.scenarios.models import Submission
from tests.fishery.processes import PASSWORD, Installation

HOST = "pesca.example.org"
PRODUCTION = {"SUBIENDA_HOSTS": HOST, "SUBIENDA_TLS_PROXY": "127.0.0.1"}


@login_not_required
def independent(request):
    return HttpResponse(status=401, headers={"Content-Security-Policy": "default-src 'none'"})


urlpatterns = [path("independent", independent)]


def test_a_view_may_check_credentials_and_set_its_policy_by_itself(client, settings):
    settings.ROOT_URLCONF = __name__
    response = client.get("/independent")
    assert (response.status_code, response["Content-Security-Policy"]) == (401, "default-src 'none'")


@pytest.mark.parametrize("address", ["/scenarios/", "/account/", "/missing/", "/healthz"])
def test_every_page_forbids_inline_code_other_sites_and_framing(client, analyst, address):
    policy = client.get(address)["Content-Security-Policy"]
    assert {"default-src 'self'", "frame-ancestors 'none'", "base-uri 'none'"} <= set(policy.split("; "))
    assert not re.search(r"unsafe|\*|http", policy)


def test_a_form_needs_its_token_and_must_come_from_this_site(analyst):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(analyst, "django.contrib.auth.backends.ModelBackend")
    form = "/scenarios/new/logistic/"
    token = {"csrfmiddlewaretoken": browser.get(form).cookies["csrftoken"].value}
    assert browser.post(form).status_code == 403
    assert browser.post(form, token, headers={"Origin": "https://elsewhere.example"}).status_code == 403
    assert not Submission.objects.exists()
    assert browser.post(form, token).status_code == 302


def test_an_unlisted_host_name_is_refused(client):
    assert client.get("/login/", headers={"Host": HOST}).status_code == 400


def test_production_settings_pass_djangos_deployment_check(tmp_path, postgres_url):
    run = Installation(tmp_path, DATABASE_URL=postgres_url, **PRODUCTION).run("check", "--deploy")
    assert (run.returncode, run.stderr) == (0, "")
    assert "no issues" in run.stdout


def test_a_proxy_must_be_given_by_its_address(embedded):
    run = embedded.run("web", SUBIENDA_TLS_PROXY="nginx")
    assert run.returncode == 2
    assert "SUBIENDA_TLS_PROXY must be an IP address" in run.stderr


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("proxied"), **PRODUCTION)
    installation.run("adduser", "analyst").check_returncode()
    with installation.serving("web"):
        yield urlsplit(installation.url).port


def ask(port, address, body=None, *, visitor="192.0.2.1", scheme="https", sender="127.0.0.1", **headers):
    """Send what a TLS proxy at `sender` would, on behalf of `visitor`."""
    headers |= {"Host": HOST, "X-Forwarded-For": visitor, "X-Forwarded-Proto": scheme}
    headers["Content-Type"] = "application/x-www-form-urlencoded"
    connection = HTTPConnection("127.0.0.1", port, timeout=60, source_address=(sender, 0))
    connection.request("POST" if body else "GET", address, body and urlencode(body), headers)
    response = connection.getresponse()
    connection.close()
    return response


def log_in(port, password, visitor):
    cookie = ask(port, "/login/").headers["Set-Cookie"].partition(";")[0]
    fields = {"username": "analyst", "password": password, "csrfmiddlewaretoken": cookie.partition("=")[2]}
    return ask(port, "/login/", fields, visitor=visitor, Cookie=cookie, Origin=f"https://{HOST}")


@pytest.mark.slow
def test_behind_a_proxy_cookies_are_secure_and_the_browser_keeps_to_https(proxied):
    response = log_in(proxied, PASSWORD, "192.0.2.1")
    cookies = {cookie.partition("=")[0]: cookie for cookie in response.headers.get_all("Set-Cookie")}
    assert "; Secure" in cookies["csrftoken"]
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(cookies["sessionid"].split("; "))
    assert response.headers["Strict-Transport-Security"].startswith("max-age=31536000")


@pytest.mark.slow
def test_plain_http_is_sent_to_https_except_for_health(proxied):
    assert ask(proxied, "/login/", scheme="http").headers["Location"] == f"https://{HOST}/login/"
    assert ask(proxied, "/healthz", scheme="http").headers["Content-Type"] == "application/json"


@pytest.mark.slow
def test_a_huge_request_is_refused_before_it_is_sent(proxied):
    assert ask(proxied, "/login/", {"a": "b"}, **{"Content-Length": str(2**27)}).status == 413


@pytest.mark.slow
def test_only_the_proxy_is_believed(proxied):
    assert ask(proxied, "/login/", sender="127.0.0.2").status == 301


@pytest.mark.slow
def test_behind_a_proxy_a_lock_out_follows_the_visitors_real_address(proxied):
    for attempt in range(10):
        # The proxy appends the real address to whatever the visitor claims.
        log_in(proxied, "wrong", f"198.51.100.{attempt}, 192.0.2.66")
    assert log_in(proxied, PASSWORD, "192.0.2.66").status == 429
    assert log_in(proxied, PASSWORD, "192.0.2.1").status == 302
