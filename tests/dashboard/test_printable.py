"""Charts that are not a result's own metrics can be printed too."""

from cogtwr.dashboard.controls import downloads
from cogtwr.files.stored.result_file import result_to_json
from tests.charts.samples import family
from tests.dashboard.scripted import messages, show


def offered(monkeypatch):
    """By each Print figure button's stem, its figures."""
    found = {}
    monkeypatch.setattr(
        downloads, "print_dialog_button", lambda sheets, stem, *_: found.update({stem: sheets})
    )
    return found


def test_the_causes_print_with_the_point_that_they_are_of(monkeypatch):
    found = offered(monkeypatch)
    messages(show("compare", antennas="2", sweep_values="0,10", tab="outage-causes"))
    assert found["causes"][""]().caption.startswith("The outages by cause, at P_C = 0 dB. ")


def test_a_family_that_is_opened_prints_its_map_of_winners(monkeypatch):
    found, app = offered(monkeypatch), show("open")
    messages(app.file_uploader[0].set_value(("run.json", result_to_json(family()), "x/y")).run())
    assert found["results"]["winners"]().panels[0].x.cells == ("2", "4", "8")


def test_the_panels_that_the_paper_lacks_print_as_a_figure_of_their_own(monkeypatch):
    found = offered(monkeypatch)
    messages(show("paper", trials="2", rare_outage="false"))
    own, added = (make() for make in found["figure_5"].values())
    assert [panel.y.log for panel in (*own.panels, *added.panels)] == [False, False, True, True]
