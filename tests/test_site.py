"""The site that `make docs` builds, in a real browser that can reach no other host."""

import subprocess
import sys
from importlib.util import find_spec
from urllib.parse import urlsplit

import pytest

import cogtwr
from cogtwr.study.scenario import FIELDS
from tests.browser import NARROW, ROOT, expect
from tests.needs import missing

pytestmark = pytest.mark.slow
ADDRESS = "http://localhost/"
PAGES = [path.relative_to(ROOT).with_suffix(".html") for path in ROOT.glob("docs/**/*.md")]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    if not find_spec("myst_parser"):
        missing("Sphinx is not installed; `make docs` installs it")
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", "docs/site", ".", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    return folder


@pytest.fixture
def page(browser, built):
    elsewhere = []

    def answer(route):
        if not route.request.url.startswith(ADDRESS):
            elsewhere.append(route.request.url)
            return route.abort()
        return route.fulfill(path=built / urlsplit(route.request.url).path[1:])

    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        context.route("**/*", answer)
        yield context.new_page()
    assert not elsewhere


def test_it_has_every_page_and_name(page):
    page.goto(f"{ADDRESS}index.html")
    for path in PAGES:
        assert page.locator(f'.sidebar-tree a[href="{path.as_posix()}"]').count(), path
    page.goto(f"{ADDRESS}docs/reference/python.html")
    for name in (name for name in cogtwr.__all__ if callable(getattr(cogtwr, name))):
        assert page.locator(f'[id="cogtwr.{name}"]').count(), name
    text = page.inner_text("article")
    assert all(field.label in text for field in FIELDS.values())


def test_equations_are_typeset_and_no_page_is_wider_than_a_phone(page):
    page.set_viewport_size(NARROW)
    for path in PAGES:
        page.goto(f"{ADDRESS}{path.as_posix()}")
        assert page.evaluate("document.documentElement.scrollWidth") <= NARROW["width"], path
        if path.parent.name == "theory":
            assert page.locator('math[display="block"]').count(), path
            assert not {"$", "\\"} & set(page.inner_text("article")), path


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("resume", "guides/long-runs"),
        ("SNR sweep", "guides/snr-sweep"),
        ("slurm", "guides/slurm"),
        ("colab", "guides/colab"),
        ("normalize", "guides/measured-channels"),
        ("sinr_targets", "reference/python"),
    ],
)
def test_search_leads_to_the_right_page(page, query, first):
    page.goto(f"{ADDRESS}search.html?q={query}")
    link = page.locator("ul.search a").first
    expect(link).to_be_visible(timeout=30_000)
    assert link.get_attribute("href").startswith(f"docs/{first}.html")
