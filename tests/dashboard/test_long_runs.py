"""A long run: its one Stop, its growing curves, the time left, and what a stop keeps."""

import re

import pytest

import cogtwr
from cogtwr import Study
from cogtwr.dashboard.hosting import progress
from cogtwr.dashboard.hosting.progress import Pace, trials_kept
from cogtwr.study.running.run import Run
from tests.browser import CHART, click, download_table, expect, settle
from tests.dashboard.scripted import messages, show

FIRST_CURVE = (
    f"() => document.querySelector('{CHART}')?.data?.find(trace => !trace.fill).y.toString()"
)


@pytest.mark.slow
def test_a_long_run_grows_lets_others_by_and_keeps_its_work_when_stopped(visit, site):
    other, long = visit(f"{site}/open"), visit(f"{site}/?trials=1200000", wait=False)
    expect(long.get_by_text(re.compile(r"precoders: \d+%, about \d+ (s|min) left"))).to_be_visible()
    expect(long.get_by_role("button", name="Stop")).to_have_count(1)
    early = long.wait_for_function(FIRST_CURVE).json_value()
    long.wait_for_function(f"old => (({FIRST_CURVE})() ?? old) != old", arg=early)

    other.goto(f"{site}/?trials=70")
    settle(other)
    assert set(download_table(other)["trials"]) == {70}
    other.goto(f"{site}/?trials=1200000&seed=2")
    expect(other.get_by_text("Waiting for other visitors")).to_be_visible()
    long.get_by_role("button", name="Stop").click()
    expect(other.get_by_text("Designing precoders")).to_be_visible()
    click(other, "button", "Stop")

    settle(long)
    table = download_table(long)
    least, most = table["trials"].min(), table["trials"].max()
    kept = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    expect(long.get_by_text(f"It kept {kept} of the 1,200,000 trials")).to_be_visible()
    again = Study(sweep={"relay_power_db": [0]}, strategies=["af"], trials=int(table["trials"][0]))
    assert table["stopped_by"][0] == "unfinished"
    assert table["su_rate"][0] == pytest.approx(cogtwr.simulate(again).table["su_rate"][0], 1e-14)
    long.get_by_role("button", name="Continue").click()
    expect(long.get_by_text("Designing precoders")).to_be_visible()
    expect(long.locator('[data-stale="true"]').last).to_have_css("opacity", "0.33")
    long.locator('[class*="st-key-chart-growing"]').first.wait_for()
    expect(long.locator(".st-key-result")).to_have_css("display", "none")
    click(long, "button", "Stop")
    assert download_table(long)["trials"].sum() > table["trials"].sum()


@pytest.mark.parametrize("page", ["compare", "map", "paper"])
def test_each_page_draws_its_results_from_the_first_point_on(page, monkeypatch):
    drawn, draw = [], progress.Preview.show

    def at_once(preview, results):
        preview._due = 0 if len(drawn) < 2 else float("inf")
        draw(preview, results)
        drawn.extend([results] * preview._drawn)

    monkeypatch.setattr(progress.Preview, "show", at_once)
    app = show(page, trials="5", x_points="2", y_points="2", sweep_points="3", rare_outage="false")
    assert not app.error, messages(app)
    assert not all(result.finished for result in drawn[0])


def test_the_time_left_follows_the_recent_pace():
    pace = Pace()
    assert pace.seconds_left(0, 0.0) is None
    estimates = [pace.seconds_left(second, 0.5 + second / 1000) for second in range(1, 101)]
    assert estimates[-1] == pytest.approx(400)


def test_a_stop_counts_the_trials_and_the_points_that_it_kept():
    run = Run(Study(sweep={"antennas": [1, 2]}, strategies=["mrt"], trials=5001))
    said = [trials_kept([run.result()]), *(trials_kept([run.result()]) for _ in run.steps())]
    assert said == [
        "No trials were finished.",
        "It kept 5,000 of the 5,001 trials at 1 of the 2 points.",
        "It kept 5,000 of the 5,001 trials at each point.",
        "It kept 5,000 to 5,001 of the 5,001 trials at each point.",
        "It kept 5,001 of the 5,001 trials at each point.",
    ]
