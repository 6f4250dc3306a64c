"""The dashboard without a browser: every page under odd addresses."""

import pytest

from tests.dashboard.scripted import figures, messages, show


@pytest.mark.parametrize(
    ("page", "query", "message"),
    [
        ("compare", {"antennas": "0"}, "antennas must be from 1 to 256"),
        ("compare", {"antenas": "3"}, "Did you mean 'antennas'"),
        ("compare", {"strategies": ""}, "at least one strategy"),
        ("compare", {"sweep": "rate_split", "sweep_to": "7"}, "“To” must be from 0 to 1, not 7"),
        ("compare", {"sweep_values": "1,x"}, "not a number"),
        ("compare", {"secondary_y": "0"}, "put D within"),
        ("compare", {"rate_factor": "30"}, "C cannot decode"),
        ("compare", {"channels": "abc"}, "needs a channel file"),
        ("compare", {"trials": "1000000000"}, "this server's limit"),
        ("compare", {"noise_db": "-200", "rate_a": "1", "rate_b": "1"}, "limit of 200 dB"),
        ("map", {"y": "rate_split"}, "two different fields"),
        ("map", {"x_points": "9999", "y_points": "9999"}, "limit is 10,000"),
        ("map", {"x_points": "99", "y_points": "99"}, "this server's limit"),
        (
            "map",
            {"trials": "290000", "x_points": "1", "y_points": "1"},
            "search is over the server",
        ),
        ("paper", {"trials": "1000000"}, "this server's limit"),
        ("design", {"typed": "true", "h_a": "1,2", "h_b": "1", "g_d": "1"}, "must match"),
    ],
)
def test_a_bad_address_gets_a_reason(page, query, message):
    assert message in messages(show(page, **query))


@pytest.mark.parametrize("page", ["compare", "map", "design"])
@pytest.mark.parametrize(
    "query",
    [
        {"trials": "1", "antennas": "1", "rate_factor": "0.2"},
        {
            "strategies": "af,df-xor,df-sup,adaptive,df-joint,mrt,zf",
            "csi_error": "0.01",
            "sinr_margin_db": "1",
        },
        {"strategies": "adaptive", "sweep": "none", "antennas": "40", "relay_position": "0.001"},
        {"rate_a": "0", "rate_b": "0", "x": "antennas", "y": "relay_power_db"},
    ],
)
def test_unusual_settings_still_draw(page, query):
    app = show(page, x_points="2", y_points="2", sweep_points="2", **query)
    said = messages(app)
    assert not app.error, said
    assert figures(app)


@pytest.mark.parametrize("page", ["compare", "map"])
def test_every_tab_opens_from_a_link(page):
    query = {"strategies": "af,adaptive", "family": "antennas", "sweep_points": "2"}
    query |= {"x_points": "2", "y_points": "2"}
    tabs = show(page, **query).tabs
    assert len(tabs) == {"compare": 4, "map": 6}[page]
    for index, tab in enumerate(tabs):
        app = show(page, tab=tab.label, **query)
        assert not messages(app)
        assert [bool(each.children) for each in app.tabs].index(True) == index


def test_an_unexpected_error_shows_no_detail(monkeypatch):
    def broken():
        raise OSError("/srv/secret")

    monkeypatch.setattr("cogtwr.dashboard.views.open.show", broken)
    app = show("open")
    assert not app.exception
    assert [error.value for error in app.error] == [
        "Something went wrong on the server, and its log has the details."
    ]
