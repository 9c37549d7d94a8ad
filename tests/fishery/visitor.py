"""An analyst on a running service, without a browser."""

import json
import re
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from models_core.definition.scenario import ANALYSES
from tests.fishery.processes import PASSWORD, wait_for

# The scenario form's fields for a job that takes no time: the verdict, without any further analysis.
VERDICT_ONLY = {"omit": ANALYSES}


def health(url):
    """The status of /healthz, and the names of the parts that it says are not working."""
    try:
        response = build_opener(ProxyHandler({})).open(f"{url}/healthz", timeout=60)
    except HTTPError as error:
        response = error
    with response:
        return response.status, {name for name, works in json.load(response).items() if not works}


class Visitor:
    def __init__(self, url, name, password=PASSWORD):
        self.url, self.cookies = url, CookieJar()
        self.opener = build_opener(HTTPCookieProcessor(self.cookies), ProxyHandler({}))
        self.get("/login/")
        page, _content = self.post("/login/", {"username": name, "password": password})
        assert page.endswith("/scenarios/"), "The log-in was refused"

    def get(self, path, headers=None):
        with self.opener.open(
            Request(urljoin(self.url, path), headers=headers or {}), timeout=60
        ) as response:
            return response.read()

    def post(self, path, fields):
        """Submit a form, and return the address reached and its content."""
        token = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        body = urlencode({**fields, "csrfmiddlewaretoken": token}, doseq=True).encode()
        with self.opener.open(urljoin(self.url, path), body, timeout=60) as response:
            return response.url, response.read()

    def watch(self, page, pattern):
        """Poll a scenario's page as a browser does, until `pattern` is on it."""
        address = page

        def look():
            nonlocal address
            content = self.get(address, {"HX-Request": "true"}).decode()
            if poll := re.search(r'hx-get="(.+?)"', content):
                address = poll[1]
            return re.search(pattern, content)

        return wait_for(look, pattern)

    def ending(self, page):
        """Wait for a scenario to end, and return its status."""
        return self.watch(page, 'data-status="(done|failed)"')[1]
