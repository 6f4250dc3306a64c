"""The site that `make docs` builds, in a real browser."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

import cogtwr
from cogtwr.study.scenario import FIELDS
from tests.browser import ROOT, expect
from tests.needs import missing

ADDRESS = "http://localhost/"


@pytest.mark.slow
def test_it_has_every_page_and_name_and_searches_without_another_host(browser, tmp_path):
    if not find_spec("mkdocs"):
        missing("mkdocs is not installed; `make docs` installs it")
    build = [sys.executable, "-m", "mkdocs", "build", "--quiet", "--site-dir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    elsewhere = []

    def answer(route):
        if not route.request.url.startswith(ADDRESS):
            elsewhere.append(route.request.url)
            return route.abort()
        return route.fulfill(path=tmp_path / route.request.url.removeprefix(ADDRESS))

    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        context.route("**/*", answer)
        page = context.new_page()
        page.goto(f"{ADDRESS}docs/reference.html")
        for path in (ROOT / "docs").glob("*.md"):
            assert page.locator(f'.md-nav--primary a[href$="{path.stem}.html"]').count(), path
        for name in (name for name in cogtwr.__all__ if callable(getattr(cogtwr, name))):
            assert page.locator(f'h3[id="cogtwr.{name}"]').count(), name
        text = page.inner_text("article")
        assert all(field.label in text for field in FIELDS.values())
        page.get_by_placeholder("Search").press_sequentially("sinr_targets")
        expect(page.locator('.md-search-result a[href$="#cogtwr.sinr_targets"]')).to_be_visible(
            timeout=30_000
        )
    assert not elsewhere
