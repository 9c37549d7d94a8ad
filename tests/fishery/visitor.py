"""An analyst on a running service, without a browser."""

import re
from http.cookiejar import CookieJar
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.fishery.processes import PASSWORD, wait_for


class Visitor:
    def __init__(self, url, name, password=PASSWORD):
        self.url, self.cookies = url, CookieJar()
        self.opener = build_opener(HTTPCookieProcessor(self.cookies), ProxyHandler({}))
        self.get("/login/")
        page, _content = self.post("/login/", {"username": name, "password": password})
        assert page.endswith("/scenarios/"), "The log-in was refused"

    def get(self, path):
        with self.opener.open(urljoin(self.url, path), timeout=60) as response:
            return response.read()

    def post(self, path, fields):
        """The address reached, and its content."""
        token = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        body = urlencode({**fields, "csrfmiddlewaretoken": token}).encode()
        with self.opener.open(urljoin(self.url, path), body, timeout=60) as response:
            return response.url, response.read()

    def ending(self, page):
        """Wait for a scenario to end, and return its status."""
        ended = re.compile(rb'data-status="(done|failed)"')
        return wait_for(lambda: ended.search(self.get(page)), "the scenario to end")[1].decode()
