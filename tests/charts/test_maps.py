import numpy as np
import pytest

import cogtwr
from cogtwr import Study
from cogtwr.charts.draw.screen import screen_spec
from cogtwr.charts.results.maps import metric_map, winner_map
from cogtwr.charts.results.sources import is_family
from tests.charts.samples import grid


def test_the_winner_map_greys_out_ties():
    sweep = {"rate_split": [0.1, 0.5], "rate_factor": [1, 2, 40]}
    result = cogtwr.simulate(Study(sweep=sweep, trials=300))
    winners, chart = cogtwr.winners(result), winner_map(result)
    assert list(winners["winner"][winners["clear"]]) == ["df-sup", "df-sup", "df-xor", "df-xor"]
    sup, xor, tie = screen_spec(chart)["data"][:3]
    assert (sup["x"], sup["y"]) == (["0.1", "0.5"], ["1", "2", "40"])
    assert xor["z"] == [[None, 0], [None, 0], [None, None]] and tie["z"][2] == [0, 0]
    assert xor["text"][1][1].startswith(f"DF-XOR leads DF-SUP by {winners['lead'][4]:.3g}<br>[")
    points = {line.name: {*zip(line.x, line.y, strict=True)} for line in chart.lines}
    assert points == {
        "DF-SUP": {(0, 0), (0, 1)},
        "DF-XOR": {(1, 0), (1, 1)},
        "Tie": {(0, 2), (1, 2)},
    }


def test_outage_maps_show_the_estimate_down_to_any_depth():
    table = grid().table
    estimate = 10.0 ** -(table["rate_split"] * 40 + table["rate_factor"])
    table = table.assign(**{f"outage_estimate{end}": estimate for end in ("", "_low", "_high")})
    expected = -(np.arange(1, 10) * 4 + np.array([[1], [3], [9]]))
    beneath, heat = screen_spec(metric_map(table, "df-sup", "outage"))["data"]
    assert beneath["text"][1][0] == "1e−07 [1e−07, 1e−07]"
    assert np.allclose(heat["z"], expected)
    ticks = heat["colorbar"]["tickvals"]
    assert 4 <= len(ticks) <= 9 and heat["zmin"] <= ticks[0] <= -40
    assert np.allclose(np.log10(metric_map(table, "df-sup", "outage").values), expected)


def test_close_values_keep_cells_of_their_own():
    sweep = {"relay_power_db": [-5.00001, -5.00002], "rate_factor": [1, 2]}
    table = cogtwr.simulate(Study(sweep=sweep, trials=2)).table
    assert metric_map(table, "af", "su_rate").x.cells == ("−5.00002", "−5.00001")


def test_eight_values_are_a_family_and_nine_are_a_map():
    table = grid().table
    assert is_family(table[table["rate_split"] < 0.85]) and not is_family(table)


@pytest.mark.parametrize("colour", [True, False])
def test_winners_print_as_regions_that_are_hatched_without_colour(colour, tmp_path):
    winners = cogtwr.winners(grid())
    figure = cogtwr.draw_figure(grid(), "winners", colour=colour)
    regions, keys = figure.axes[0].patches, figure.legends[0].legend_handles
    names = winners["winner"].where(winners["clear"], "tie")
    cells = np.column_stack(
        [np.unique(winners[x], return_inverse=True)[1] for x in winners.columns[:2]]
    )
    covered = {tuple(x.get_path().contains_points(cells)) for x in regions}
    assert covered == {tuple(names == name) for name in names} and len(covered) > 1
    looks = [{(x.get_facecolor(), x.get_hatch()) for x in part} for part in (regions, keys)]
    assert looks[0] == looks[1] and len(looks[0]) == len(regions)
    hatched = 0 if colour else winners["winner"][winners["clear"]].nunique()
    assert sum(bool(x.get_hatch()) for x in regions) == hatched and not figure.axes[0].lines
    cogtwr.save_figure(grid(), tmp_path / "a.tex", "winners", colour=colour)
    source = (tmp_path / "a.tex").read_text()
    assert source.count("rectangle (axis cs") == len(winners)
    assert source.count("\\clip (axis cs") == hatched
