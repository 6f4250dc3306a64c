"""A caption that says what a figure shows and how its numbers were made."""

from collections.abc import Iterable, Sequence

from cogtwr.charts.description import Chart, Grid
from cogtwr.charts.layers import Layer, layer_labels, setting_text
from cogtwr.study.metrics import OUTAGE
from cogtwr.study.scenario import FIELDS


def caption(panels: Sequence[Chart | Grid], layers: Sequence[Layer], subject: str = "") -> str:
    """`layers` are the results drawn. `subject` replaces the first sentence."""
    sentences = [subject or _subject(panels[0]), *_set_up(layers), *_marks(panels, layers)]
    versions = dict.fromkeys(layer.version for layer in layers if layer.version)
    if versions:
        sentences.append(f"Simulated with cogtwr {_listed(versions)}")
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def _subject(panel: Chart | Grid) -> str:
    if isinstance(panel, Grid):
        return f"{panel.scale.title} over {_within(panel.x.title)} and {_within(panel.y.title)}"
    against = f" against {_within(panel.x.title)}" if panel.x.title else " of each strategy"
    return panel.y.title + against


def _set_up(layers: Sequence[Layer]) -> list[str]:
    """What all layers share. The legend says how their scenarios differ."""
    known = [layer for layer in layers if layer.study]
    if not known:
        return [f"Monte Carlo: {_trials(layer)}" for layer in layers[:1]]
    first, *others = (layer.settings for layer in known)
    shared = {name: x for name, x in first.items() if all(o.get(name, ...) == x for o in others)}
    measured = all(layer.channels for layer in known)
    stated = [
        setting_text(name, value)
        for name, value in shared.items()
        if (FIELDS[name].group == "Main" or value != FIELDS[name].default)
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
    return [f"Scenario: {', '.join(stated)}" if stated else "", f"Monte Carlo: {runs[0]}"]


def _trials(layer: Layer) -> str:
    least, most = int(layer.table["trials"].min()), int(layer.table["trials"].max())
    count = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    kind = "measured realisation" if layer.channels else "trial"
    text = f"{count} {kind}{'s' if most > 1 else ''} per point"
    if unsolved := int(layer.table["unsolved"].sum()):
        text += f" ({unsolved:,} unsolved designs left out)"
    return text + (f", seed {layer.study.seed}" if layer.study else "")


def _marks(panels: Sequence[Chart | Grid], layers: Sequence[Layer]) -> list[str]:
    lines = [line for panel in panels if isinstance(panel, Chart) for line in panel.lines]
    scales = [panel.y if isinstance(panel, Chart) else panel.scale for panel in panels]
    outage, kinds = (
        any(scale.title == OUTAGE.label for scale in scales),
        {line.kind for line in lines},
    )
    shapes = {
        "bands": any(line.band() for line in lines),
        "bars": any(line.bars() for line in lines),
    }
    intervals = _listed(shape for shape, drawn in shapes.items() if drawn).capitalize()
    weighted = any("importance" in set(each.table.get("outage_estimator", ())) for each in layers)
    sentences = {
        f"{intervals} are 95% confidence intervals": intervals,
        "Rare outages are estimated by importance sampling": outage and weighted,
        "Wide lines are exact, and markers are simulated": "exact" in kinds,
        "Where no outage was seen, an open triangle marks its upper limit": "limit" in kinds,
        "Unshaded cells saw no outage": any(
            isinstance(panel, Grid) and panel.scale.log and not (panel.values > 0).all()
            for panel in panels
        ),
    }
    return [sentence for sentence, true in sentences.items() if true]


def _within(title: str) -> str:
    """A title as it reads inside a sentence, where the nodes A to D keep their capitals."""
    return title[0].lower() + title[1:] if title[1:2].islower() else title


def _listed(words: Iterable[str]) -> str:
    return " and ".join(words)
