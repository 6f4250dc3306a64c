"""The results and curves that share a chart, and the words that tell them apart."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from cogtwr.files.curves import Curve
from cogtwr.model.channels import Resampling
from cogtwr.study.result import Result
from cogtwr.study.scenario import FIELDS, NUMERIC, field_at
from cogtwr.study.study import Study
from cogtwr.study.tables import axes_of

# More lines than these cannot be told apart.
MAX_FAMILY = 8
MAX_PINS = 4


@dataclass(frozen=True, eq=False)
class Layer:
    """One result's curves. The last numeric swept field runs along x, and others make a family.

    A table read from a CSV has no study. `name` replaces the label that says what differs.
    """

    table: pd.DataFrame
    study: Study | None = None
    channels: str | None = None
    version: str | None = None
    name: str = ""
    resampling: Resampling | None = None

    @classmethod
    def of(cls, result: Result, name: str = "") -> Self:
        version = result.versions.get("cogtwr")
        return cls(result.table, result.study, result.channels, version, name, result.resampling)

    @cached_property
    def axes(self) -> list[str]:
        return axes_of(self.table)

    @property
    def field(self) -> str | None:
        return _along_x(self.axes)

    @property
    def family(self) -> list[str]:
        return [name for name in self.axes if name != self.field]

    @property
    def settings(self) -> dict[str, Any]:
        """The scenario's fields that are not swept."""
        held = vars(self.study.scenario) if self.study else {}
        swept = self.axes
        return {name: held[name] for name in FIELDS if name in held and name not in swept}


class AddedCurve(NamedTuple):
    """A user's curve on the chart of `metric`. If `field` is given, x is that field alone."""

    curve: Curve
    metric: str
    field: str | None = None


def is_family(table: pd.DataFrame) -> bool:
    """Whether a table has few enough curves for a chart. A larger grid is drawn as maps."""
    axes = axes_of(table)
    family = [name for name in axes if name != _along_x(axes)]
    return len(axes) != 2 or len(table[family].drop_duplicates()) <= MAX_FAMILY


def _along_x(axes: Sequence[str]) -> str | None:
    return next((name for name in reversed(axes) if name in NUMERIC), None)


def setting_text(name: str, value: Any, study: Study | None = None) -> str:
    return field_at(name, study.points if study else ()).setting(value)


def unsolved_note(tables: Iterable[pd.DataFrame]) -> str:
    """What a chart of these tables must say, counting a trial once for each strategy and point."""
    count = sum(int(table["unsolved"].sum()) for table in tables if "unsolved" in table)
    return f"Means leave out {count:,} unsolved trial{'s' * (count > 1)}" if count else ""


def differing_fields(layers: Sequence[Layer]) -> list[str]:
    settings = [layer.settings for layer in layers if layer.study]
    return [name for name in FIELDS if len({each.get(name, ...) for each in settings}) > 1]


def layer_labels(layers: Sequence[Layer]) -> list[str]:
    """A label for the first layer and for each pin after it. Only the first may be empty.

    They say how the scenarios differ, or failing that how the runs do.
    """
    if len(layers) == 1:
        return [layers[0].name]
    names = differing_fields(layers)
    words = [
        [setting_text(name, x, layer.study) for name, x in layer.settings.items() if name in names]
        for layer in layers
    ]
    runs = [_run_words(layer) for layer in layers]
    for aspect in max(runs, key=len):
        twins = len({tuple(each) for each in words}) < len(words)
        if (twins or aspect == "channels") and len({run[aspect] for run in runs if run}) > 1:
            for own, run in zip(words, runs, strict=True):
                own += [run[aspect]] if run else []
    labels = [layer.name or ", ".join(own) for layer, own in zip(layers, words, strict=True)]
    for index, label in enumerate(labels[1:], start=1):
        if not label or label in labels[:index]:
            pin = "pinned" if len(layers) == 2 else f"pin {index}"
            labels[index] = f"{label} ({pin})" if label else pin
    return labels


def _run_words(layer: Layer) -> dict[str, str]:
    if not (study := layer.study):
        return {}
    return {
        "channels": f"channels {layer.channels[:6]}" if layer.channels else "simulated channels",
        "seed": f"seed {study.seed}",
        "trials": f"{study.trials:,} trials",
        "rare_outage": "rare outages sampled" if study.rare_outage else "outages counted",
    }
