"""Small results that the tests of charts and exports share."""

from dataclasses import replace
from functools import cache

import cogtwr
from cogtwr import Scenario, Stop, Study
from cogtwr.analysis.explanation import Explanation
from cogtwr.charts.bundles import result_export
from cogtwr.charts.bundles.export import FORMATS
from cogtwr.charts.realisation.design_figures import design_sheets
from cogtwr.charts.results.metric_charts import Plot
from cogtwr.charts.results.sources import AddedCurve, Layer
from cogtwr.files.curves import Curve
from cogtwr.files.stored.result_file import result_to_json

STUDY = Study(
    scenario=Scenario(rate_split=0.4, reciprocal=True, rate_b=1.25, d_decoding="a"),
    sweep={"relay_power_db": [0, 2.5, 20]},
    strategies=["af", "adaptive"],
    trials=300,
    seed=5,
    stop=Stop(outages=50),
)
RESULT = cogtwr.simulate(STUDY)


def exported(name, result=RESULT, channels=None):
    return FORMATS[name].write(result_export(result, channels))


POWERS = (0, 5, 10, 20)
TWO = ("df-xor", "df-sup")


@cache
def swept(seed=1, **scenario):
    sweep = {"relay_power_db": POWERS}
    return cogtwr.simulate(
        Study(scenario=Scenario(**scenario), sweep=sweep, strategies=TWO, trials=100, seed=seed)
    )


@cache
def family():
    sweep = {"antennas": [2, 4, 8], "relay_power_db": POWERS}
    return cogtwr.simulate(replace(swept().study, sweep=sweep))


@cache
def grid():
    sweep = {"rate_split": [i / 10 for i in range(1, 10)], "rate_factor": [1, 3, 9]}
    return cogtwr.simulate(replace(swept().study, sweep=sweep, trials=30))


@cache
def unswept(**scenario):
    return cogtwr.simulate(Study(scenario=Scenario(**scenario), trials=100))


@cache
def design_figures(**scenario):
    study = Study(scenario=Scenario(**scenario), strategies=["af", "tdma"])
    channels, _ = cogtwr.draw_trial(study.scenario, 1)
    items = [Explanation.of(x, channels, study.scenario.system, None) for x in study.strategies]
    return [make() for make in design_sheets(items, [], study, "Trial 1").values()]


def busy_plot(name="Measured"):
    """A result with two pins, an added curve and exact lines."""
    pins = [Layer.of(swept(antennas=2)), Layer.of(swept(antennas=3))]
    added = [AddedCurve(Curve(name, [1, 7, 19], [0.25, 0.125, 0.0625]), "outage")]
    return Plot(Layer.of(swept()), pins, added, exact=True)


def renamed(name, result=RESULT):
    """The result, with its AF under a user's name."""
    return cogtwr.read_result(result_to_json(result).replace(b'"af"', f'"{name}"'.encode()))
