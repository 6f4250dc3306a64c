"""What the Open page says of a file that it could read."""

import pytest

from tests.browser import CHART, expect, upload
from tests.dashboard.scripted import show
from tests.files.test_encodings import RESULTS


@pytest.mark.slow
def test_a_code_page_is_warned_of(visit, site):
    page = visit(f"{site}/open")
    upload(page, "results.csv", RESULTS.encode("cp1251"))
    expect(page.locator(CHART).first).to_be_visible()
    expect(page.get_by_text("The file is not UTF-8")).to_be_visible()


@pytest.mark.parametrize(("encoding", "refused"), [("cp1251", False), ("gbk", True)])
def test_the_warning_comes_whether_or_not_the_garbled_name_is_refused(encoding, refused):
    app = show("open")
    app.file_uploader[0].set_value(("results.csv", RESULTS.encode(encoding), "x/y")).run()
    assert "not UTF" in app.toast[0].value
    assert bool(app.error) == refused
