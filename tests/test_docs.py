"""The manual's links lead somewhere, every page can be found, and the API's page lists the real routes."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[1]
README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]


def prose(page):
    """The page without its code blocks, whose comments would pass for headings."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def links(page):
    """The file and the anchor that each relative link or image on the page points to."""
    without_code = re.sub(r"`[^`]*`", "", prose(page))
    addresses = map(urlsplit, re.findall(r"\]\(([^)\s]+)[^)]*\)", without_code))
    return [
        ((page.parent / unquote(address.path or page.name)).resolve(), unquote(address.fragment))
        for address in addresses
        if not address.scheme
    ]


def anchors(page):
    """The anchors of the page's headings, as GitHub makes them: a repeated one gets -1, -2 and so on."""
    headings = re.findall(r"^#+ (.+)$", prose(page), flags=re.MULTILINE)
    counts = Counter(re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_relative_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not (target.is_relative_to(ROOT) and target.exists()) or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_can_be_reached_from_the_readme():
    reached, waiting = set(), {README}
    while waiting:
        reached |= waiting
        waiting = {target for page in waiting for target, _anchor in links(page) if target in PAGES} - reached
    assert set(PAGES) - reached == set()


def test_every_guide_and_its_spanish_twin_open_with_a_link_to_each_other():
    twins = {page: links(page)[0][0] for folder in ("guide", "es") for page in (DOCS / folder).glob("*.md")}
    assert twins
    assert [
        page for page, twin in twins.items() if twin.parent == page.parent or twins.get(twin) != page
    ] == []


def test_the_api_page_lists_each_route_of_the_openapi_document_once(client):
    paths = client.get("/api/v1/openapi.json").json()["paths"]
    served = [f"{method.upper()} {path}" for path, methods in paths.items() for method in methods]
    listed = re.findall(
        r"^\| `([A-Z]+ /api/v1/\S*)` \|", prose(DOCS / "reference/api.md"), flags=re.MULTILINE
    )
    assert sorted(listed) == sorted(served)
