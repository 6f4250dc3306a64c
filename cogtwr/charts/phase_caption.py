"""What a caption says about the lengths of the two phases."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cogtwr.charts.layers import Layer, setting_text
from cogtwr.model.system import HALF
from cogtwr.precoding.strategies import declared, strategy_names
from cogtwr.study.scenario import Scenario

_UNEQUAL = Scenario(phase_split=0.25).system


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
    if fixed:
        share = "are equal" if _splits(fixed) == {HALF} else f"give phase 1 {_share(fixed)}"
        sentences.append(f"Fixed phases {share}")
    if optimal:
        sentences.append("With optimal phases, C picks the split that is best for D in each trial")
    sentences.append(
        "Unequal phases go beyond the paper, and each node keeps its power as it sends"
    )
    return [*sentences, *_exceptions(layers, optimal)]


def _exceptions(layers: Sequence[Layer], optimal: Sequence[Layer]) -> list[str]:
    """The strategies that do not follow the setting."""
    sentences, choosing = {}, replace(_UNEQUAL, phase_design="optimal")
    for layer in layers:
        for name in layer.table["strategy"].unique():
            for part in declared(name).parts:
                if part.fixed_split(_UNEQUAL) == HALF:
                    sentences[part.label] = f"{part.label} keeps equal phases"
                elif layer in optimal and part.fixed_split(choosing) is not None:
                    # A stored run does not say how a precoder that is not registered relays.
                    doubt = "" if name in strategy_names() else ", or half if it amplifies"
                    sentences[part.label] = (
                        f"{part.label}, a user's precoder, keeps a fixed split: "
                        f"phase 1 has {_share(optimal)}{doubt}"
                    )
    return list(sentences.values())


def _share(layers: Sequence[Layer]) -> str:
    first, *others = _splits(layers)
    return f"the share {'s' if others else setting_text('phase_split', first)} of the frame"


def _splits(layers: Sequence[Layer]) -> set[float]:
    return {split for layer in layers for split in _values(layer, "phase_split")}


def _values(layer: Layer, name: str) -> set[Any]:
    return set(layer.table[name].tolist()) if name in layer.axes else {layer.settings[name]}
