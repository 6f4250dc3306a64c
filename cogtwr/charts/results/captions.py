"""A caption that says what a figure shows and how its numbers were made."""

from collections.abc import Iterator, Sequence
from typing import Any

from cogtwr.charts.described.chart import Chart, Grid, Panel
from cogtwr.charts.described.markers import is_staggered
from cogtwr.charts.results.sources import Layer, layer_labels, setting_text, unsolved_note
from cogtwr.model.system import HALF
from cogtwr.precoding.strategies import label_of
from cogtwr.study.fields import Stage
from cogtwr.study.metrics import CUT_SET_LABEL, OUTAGE
from cogtwr.study.scenario import FIELDS, PHASE_FIELDS, fields_of
from cogtwr.study.summary.caveats import unequal_freedoms
from cogtwr.study.summary.cut_set import cut_set_caveats, dirty_paper_note
from cogtwr.study.summary.timing import time_division
from cogtwr.wording import capitalised, listed


def phase_sentences(layers: Sequence[Layer]) -> list[str]:
    """For layers that know their study."""
    designs = {x for layer in layers for x in _values(layer, "phase_design")}
    fixed, optimal = (
        [layer for layer in layers if design in _values(layer, "phase_design")]
        for design in ("fixed", "optimal")
    )
    if designs == {"fixed"} and _splits(fixed) == {HALF}:
        return ["The two phases are equal"]
    sentences = []
    if _splits(fixed) == {HALF}:
        sentences.append("Equal phases each take half of the frame")
    elif fixed:
        sentences.append(f"Fixed phases give phase 1 {_share(fixed)}")
    if optimal:
        sentences.append("With optimal phases, C picks the split that is best for D in each trial")
    sentences.append(
        "Unequal phases go beyond the paper, and each node keeps its power as it sends"
    )
    return sentences


def _share(layers: Sequence[Layer]) -> str:
    first, *others = _splits(layers)
    return f"the share {'s' if others else setting_text('phase_split', first)} of the frame"


def _splits(layers: Sequence[Layer]) -> set[float]:
    return {split for layer in layers for split in _values(layer, "phase_split")}


def _values(layer: Layer, name: str) -> set[Any]:
    return set(layer.table[name].tolist()) if name in layer.axes else {layer.settings[name]}


def caption(panels: Sequence[Panel], layers: Sequence[Layer], subject: str = "") -> str:
    """`layers` are the results drawn. `subject` replaces the first sentence."""
    first = [subject or capitalised(subject_of(panels[0])), *_set_up(layers)]
    caveats = dict.fromkeys(text for layer in layers for text in _caveats(layer, panels))
    names = dict.fromkeys(name for layer in layers for name in layer.table["strategy"])
    last = [dirty_paper_note(names), _unsolved(layers), *_marks(panels, layers)]
    if versions := dict.fromkeys(layer.version for layer in layers if layer.version):
        last.append(f"Simulated with cogtwr {listed(versions)}")
    return " ".join([*(f"{x}." for x in first if x), *caveats, *(f"{x}." for x in last if x)])


def _caveats(layer: Layer, panels: Sequence[Panel]) -> Iterator[str]:
    """Those of the headline that the rest of a caption does not give."""
    if study := layer.study:
        claims = [unequal_freedoms(study), time_division(study.strategies)]
        yield from (claim.words(study) for claim in claims if claim)
        yield from cut_set_caveats(study) if _shows_bound(panels) else ()
    if layer.resampling:
        yield layer.resampling.caveat()


def _shows_bound(panels: Sequence[Panel]) -> bool:
    charts = (panel for panel in panels if isinstance(panel, Chart))
    return any(line.group == CUT_SET_LABEL for chart in charts for line in chart.lines)


def subject_of(panel: Panel) -> str:
    if isinstance(panel, Grid):
        return f"{panel.scale.title} over {_within(panel.x.title)} and {_within(panel.y.title)}"
    against = f" against {_within(panel.x.title)}" if panel.x.title else " of each strategy"
    return panel.subject or panel.y.title + against


def _set_up(layers: Sequence[Layer]) -> list[str]:
    """What all layers share. The legend says how their scenarios differ."""
    known = [layer for layer in layers if layer.study]
    if not known:
        return [f"Monte Carlo: {_trials(layer)}" for layer in layers[:1]]
    first, *others = (layer.settings for layer in known)
    shared = {name: x for name, x in first.items() if all(o.get(name, ...) == x for o in others)}
    measured = all(layer.channels for layer in known)
    if not any(x.is_robust for layer in known if layer.study for x in layer.study.points):
        shared = {name: x for name, x in shared.items() if name not in fields_of(Stage.GUARD)}
    stated = [
        setting_text(name, value)
        for name, value in shared.items()
        if (FIELDS[name].group == "Main" or value != FIELDS[name].default)
        and name not in PHASE_FIELDS
        and not (measured and FIELDS[name].simulated)
    ]
    if not any(layer.channels for layer in known):
        if "rician_factor" in shared:
            stated.append("Rician fading" if shared["rician_factor"] else "Rayleigh fading")
        if shared.get("path_loss_exponent") == (usual := FIELDS["path_loss_exponent"].default):
            stated.append(f"path-loss exponent {usual:g}")
    runs = [_trials(layer) for layer in layers]
    if len(set(runs)) > 1:
        labels = (label or "current" for label in layer_labels(layers))
        runs = ["; ".join(f"{label}: {run}" for label, run in zip(labels, runs, strict=True))]
    scenario = f"Scenario: {', '.join(stated)}" if stated else ""
    return [scenario, *phase_sentences(known), f"Monte Carlo: {runs[0]}"]


def _trials(layer: Layer) -> str:
    least, most = int(layer.table["trials"].min()), int(layer.table["trials"].max())
    count = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    kind = "measured realisation" if layer.channels and not layer.resampling else "trial"
    text = f"{count} {kind}{'s' if most > 1 else ''} per point"
    text += f", on {layer.resampling.describe()}" if layer.resampling else ""
    return text + (f", seed {layer.study.seed}" if layer.study else "")


def _unsolved(layers: Sequence[Layer]) -> str:
    note = unsolved_note(layer.table for layer in layers)
    names = (name for each in layers for name in each.table.query("unsolved > 0")["strategy"])
    return note and f"{note} of {listed(map(label_of, dict.fromkeys(names)))}, over all points"


def _marks(panels: Sequence[Panel], layers: Sequence[Layer]) -> list[str]:
    charts = [panel for panel in panels if isinstance(panel, Chart)]
    lines = [line for chart in charts for line in chart.lines]
    scales = [panel.y if isinstance(panel, Chart) else panel.scale for panel in panels]
    outage, kinds = (
        any(scale.title == OUTAGE.label for scale in scales),
        {line.kind for line in lines},
    )
    shapes = {
        "bands": any(line.band() for line in lines),
        "bars": any(line.bars() for line in lines),
    }
    intervals = " and ".join(shape for shape, drawn in shapes.items() if drawn).capitalize()
    weighted = any("importance" in set(each.table.get("outage_estimator", ())) for each in layers)
    sentences = {
        f"{intervals} are 95% confidence intervals": intervals,
        "A bar that is smaller than its marker is left out": shapes["bars"],
        "Rare outages are estimated by importance sampling": outage and weighted,
        "Thin lines are exact, and markers are simulated": "exact" in kinds,
        "“Without the relay” is the exact outage of A and B on their direct link at its best time "
        "share, which is chosen in each trial under optimal phases. "
        "It goes beyond the paper": "reference" in kinds and outage,
        "The hatched line is the cut-set bound, which goes beyond the paper and may not be "
        "attainable": _shows_bound(panels),
        "Where curves coincide, their markers take turns": any(map(is_staggered, charts)),
        "A marker with an arrow is an upper limit, where no outage was seen": "limit" in kinds,
        "A label under the limits marks where those of its curves begin": any(
            line.kind == "limit" and line.variant and not line.values for line in lines
        ),
        "Unshaded cells saw no outage": any(
            isinstance(panel, Grid) and panel.scale.log and not (panel.values > 0).all()
            for panel in panels
        ),
    }
    return [sentence for sentence, true in sentences.items() if true]


def _within(title: str) -> str:
    """A title as it reads inside a sentence, where the nodes A to D keep their capitals."""
    return title[0].lower() + title[1:] if title[1:2].islower() else title
