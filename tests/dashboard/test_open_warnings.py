"""What the Open page says of a file that it could read."""

import pytest

import cogtwr
from cogtwr.files.stored.result_file import result_to_json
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


def test_a_table_is_offered_no_switch_that_needs_a_run():
    app = show("open")
    app.file_uploader[0].set_value(("results.csv", RESULTS.encode(), "x/y")).run()
    labels = [each.label for each in app.toggle]
    assert "Exact outage" in labels and "Cut-set bound" not in labels


def test_a_choice_is_named_once():
    study = cogtwr.Study(scenario=cogtwr.Scenario(d_decoding="both", reciprocal=True), trials=20)
    app, saved = show("open"), result_to_json(cogtwr.simulate(study))
    app.file_uploader[0].set_value(("run.json", saved, "x/y")).run()
    text = " ".join(each.value for each in app.markdown).replace("\\", "")
    assert "; Reciprocal channels; D decoding both" in text
