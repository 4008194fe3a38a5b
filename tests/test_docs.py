"""The links, anchors and source paths in the Markdown pages lead to things that exist."""

import re
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.support.locations import ROOT

MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = sorted(ROOT.glob("*.md")) + MANUAL


def parse(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def anchors(page):
    """Return the anchors that GitHub gives the page's headings."""
    tokens = parse(page)
    headings = [tokens[index + 1].content for index, token in enumerate(tokens) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page):
    """Yield the file and the anchor of each link or picture that stays within the repository."""
    for block in parse(page):
        for token in block.children or ():
            if token.type not in ("link_open", "image"):
                continue
            address = urlsplit(token.attrGet("href") or token.attrGet("src"))
            if not address.scheme:
                file = (page.parent / unquote(address.path)).resolve() if address.path else page.resolve()
                yield file, unquote(address.fragment)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_relative_link_resolves(page):
    broken = [
        (file, anchor)
        for file, anchor in relative_links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_path_into_the_repository_exists(page):
    text = page.read_text(encoding="utf-8")
    paths = re.findall(r"`((?:shared|services|tests|deploy|k8s|docs|schemas|benchmarks)/[\w./-]*)`", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page_of_the_manual():
    listed = {file for file, _ in relative_links(ROOT / "README.md")}
    assert [page for page in MANUAL if page.resolve() not in listed] == []


def test_every_picture_is_shown_on_a_page():
    shown = {file for page in PAGES for file, _ in relative_links(page)}
    assert [picture for picture in (ROOT / "docs/images").rglob("*.*") if picture.resolve() not in shown] == []
