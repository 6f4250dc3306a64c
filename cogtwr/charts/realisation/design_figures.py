"""Every chart of one design as a figure to print, with its caption."""

from collections.abc import Callable, Sequence
from functools import partial

from cogtwr.analysis.explanation import Explanation
from cogtwr.charts.described.chart import Chart, Sheet
from cogtwr.charts.realisation import beam_charts
from cogtwr.charts.results.captioned_figures import Sheets
from cogtwr.charts.results.sources import setting_text
from cogtwr.study.study import Study
from cogtwr.version import __version__
from cogtwr.wording import capitalised

ON_ESTIMATE = (
    "These curves take C's estimate for the true channels. They leave out the CSI error and any "
    "robust design"
)


def design_sheets(
    items: Sequence[Explanation], traced: Sequence[Chart], study: Study, draw: str
) -> Sheets:
    """In the order of the page. `traced` are its trade-offs, and `draw` names the channels."""
    changes = ", ".join(setting_text(*change) for change in study.scenario.changes.items())
    setting = (
        f"{draw}, in the default scenario of cogtwr {__version__}{changes and ' with '}{changes}."
    )
    sending = [item for item in items if item.transmits]

    def single(chart: Chart, doubt: str = "") -> Sheets:
        caption = f"{capitalised(chart.subject)}. {doubt}{setting}"
        return {chart.title: partial(Sheet, chart.title, (chart,), caption)}

    def per_strategy(
        title: str,
        words: str,
        make: Callable[[Explanation], Chart],
        shown: Sequence[Explanation] = sending,
    ) -> Sheets:
        return {title: lambda: Sheet(title, tuple(map(make, shown)), f"{words} {setting}", True)}

    sheets = single(beam_charts.mac_chart(items))
    if sending:
        sheets |= single(beam_charts.power_split_chart(sending))
        sheets |= per_strategy(
            "Received power",
            "The power of each stream at A, B and D, before cancellation. A missing bar is more "
            "than 30 dB under the noise, or in another slot.",
            partial(beam_charts.received_chart, beside=sending),
        )
        sheets |= per_strategy(
            "Beam weights",
            "The magnitude of each beam's weight on each of C's antennas.",
            beam_charts.weights_chart,
        )
    if linear := [item for item in sending if not item.encoding]:
        sheets |= per_strategy(
            "Symbols",
            "QPSK symbols as they are received after both phases and cancellation. Each "
            "constellation has its own scale.",
            lambda x: beam_charts.constellation_chart(x, beam_charts.receptions_of(x, study.seed)),
            linear,
        )
    sheets |= single(beam_charts.timeline_chart(items))
    for chart in traced:
        sheets |= single(chart, f"{ON_ESTIMATE}. " if items[0].on_estimate else "")
    return sheets
