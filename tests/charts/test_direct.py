from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from cogtwr.charts.bundles import result_export
from cogtwr.charts.results.captioned_figures import curve_sheets
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from cogtwr.study.summary.direct import relay_gains
from tests.charts.samples import family, swept, unswept
from tests.charts.test_description import drawn, legend
from tests.oracle import random_channels
from tests.study.test_direct_outage import UNEVEN


def rayleigh(power_db, factor):
    """Each direction fails if an exponential gain is below ((1 + P)^(K/2) - 1)/P."""
    power = 10 ** (np.asarray(power_db) / 10)
    return 1 - np.exp(-2 * ((1 + power) ** (factor / 2) - 1) / power)


def test_each_member_of_a_family_has_its_line_and_its_column():
    sweep = {"rate_factor": [0.5, 1], "primary_power_db": [0, 10, 20]}
    result = cogtwr.simulate(replace(swept().study, sweep=sweep))
    plot = Plot(Layer.of(result), direct=True)
    sheets = curve_sheets(plot)
    (chart,) = sheets["outage"]().panels
    for factor in sweep["rate_factor"]:
        line = drawn(chart, "reference")[f"Without the relay, K = {factor}"]
        assert line.y == pytest.approx(rayleigh(line.x, factor)) and len(line.x) > 20
        assert line.dash == drawn(chart)[f"DF-XOR, K = {factor}"].dash and not line.marker
    assert legend(chart).count("Without the relay") == 1 and not plot.notes
    assert "beyond the paper" in sheets["outage"]().caption
    assert "Without" not in sheets["su_rate"]().caption
    table = result_export(result, plot=plot).main_table()
    assert list(table) == [*result.table, "outage_direct", "outage_direct_best"]
    expected = rayleigh(table["primary_power_db"], table["rate_factor"])
    assert [*table["outage_direct"]] == pytest.approx([*expected])


@pytest.mark.parametrize(("phases", "best"), [("fixed", 0.0843), ("optimal", 0.0431)])
def test_the_line_its_column_and_the_verdict_have_the_best_time_share(phases, best):
    scenario = replace(UNEVEN, antennas=1, relay_power_db=8, phase_design=phases)
    strategy = "df-xor" if phases == "fixed" else "af"
    result = cogtwr.simulate(cogtwr.Study(scenario=scenario, strategies=[strategy]))
    plot = Plot(Layer.of(result), direct=True)
    sheet = curve_sheets(plot)["outage"]()
    (line,) = drawn(sheet.panels[0], "reference").values()
    row = result_export(result, plot=plot).main_table().iloc[0]
    assert line.y[0] == row["outage_direct_best"] == pytest.approx(best, rel=1e-3)
    assert "best time share" in sheet.caption
    assert best < row["outage_low"] < row["outage_high"] < row["outage_direct"]
    (verdict,) = relay_gains(result)
    assert verdict.words(result.study).endswith("A and B would do better alone.")


@pytest.mark.parametrize("result", [family, unswept])
def test_one_line_serves_where_all_agree(result):
    chart = Plot(Layer.of(result()), direct=True).chart("outage")
    (line,) = drawn(chart, "reference").values()
    assert np.allclose(line.y, rayleigh(5, 3)) and line.y[0] < chart.y.limits[1]
    printed = cogtwr.draw_figure(result(), "outage", direct=True).axes[0].lines
    assert any(np.array_equal(each.get_ydata(), line.y) for each in printed)


@pytest.mark.parametrize(
    ("layer", "reason"),
    [
        (lambda: Layer(swept().table), "does not record its scenario"),
        (lambda: Layer.of(cogtwr.simulate(swept().study, random_channels(9, 4))), "are measured"),
        (lambda: Layer.of(swept(rate_factor=0)), "have no outage"),
    ],
)
def test_a_note_says_why_there_is_no_line(layer, reason):
    plot = Plot(layer(), direct=True)
    sheet = curve_sheets(plot)["outage"]()
    assert not drawn(sheet.panels[0], "reference") and "Without" not in sheet.caption
    assert len(plot.notes) == 1 and reason in plot.notes[0]
