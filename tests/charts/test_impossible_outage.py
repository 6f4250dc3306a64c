import cogtwr
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import Layer
from tests.analysis.summaries import POWERS, run


def limits(result):
    lines = Plot(Layer.of(result)).chart("outage").lines
    return {x.name: [round(at) for at in x.x] for x in lines if x.kind == "limit" and len(x.x)}


def test_no_upper_limit_is_drawn_where_a_and_b_demand_no_rate():
    cogtwr.register_strategy("own", lambda c, s: cogtwr.design(c, s, "zf").beams, relaying="df-sup")
    result = run({"rate_factor": [0, 1]}, ["df-xor", "own"], relay_power_db=20)
    assert limits(result) == {"DF-XOR": [1], "own": [0, 1]}
    assert (result.table["outage_high"] > 0).all()
    for sweep in (POWERS, None):
        assert not limits(run(sweep, rate_factor=0))
        assert not limits(run(sweep, rate_factor=0, rare=True))


def test_a_caption_quotes_no_outage_target_without_a_csi_error():
    for error in (0, 0.01):
        scenario = cogtwr.Scenario(csi_error=error, csi_design="robust", outage_target=0.1)
        result = cogtwr.simulate(cogtwr.Study(scenario=scenario, trials=20))
        assert ("p = 0.1" in cogtwr.draw_figure(result).caption) == bool(error)
