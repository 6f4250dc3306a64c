"""What the levels in a channel file mean: as they are, to be normalised, or physical."""

from dataclasses import replace

import streamlit as st

from cogtwr.dashboard.controls.channel_labels import (
    kept,
)
from cogtwr.dashboard.parts.display import side_by_side
from cogtwr.files.channels.layout import Layout
from cogtwr.study.scenario import FIELDS

_LEVELS = {
    "no": "As they are",
    "together": "Normalise all links together",
    "each": "Normalise each link",
    "dbm": "Physical, with powers in dBm",
}
_PHYSICAL = {
    "primary_power_db": ("Power of A and B (dBm)", 20.0),
    "relay_power_db": ("Relay power (dBm)", 30.0),
    "noise_db": ("Noise (dBm)", -100.0),
    "rate_a": ("Rate that A sends (bit/s/Hz)", 1.0),
    "rate_b": ("Rate that B sends (bit/s/Hz)", 1.0),
}


def level_options(layout: Layout, file_key: str) -> tuple[Layout, dict[str, float]]:
    """The layout with its normalisation, and any scenario settings that go with it."""
    choice = st.radio(
        "Levels",
        list(_LEVELS),
        format_func=_LEVELS.__getitem__,
        horizontal=True,
        help="Ray-traced amplitudes near 1e-6 need one of the last three. Normalising brings the "
        "mean gains to those of the paper's set-up; done together, it keeps near and far apart.",
        **kept("levels", file_key),
    )
    if choice != "dbm":
        return replace(layout, normalise=choice), {}
    levels = {}
    for name in side_by_side(list(_PHYSICAL)):
        label, default = _PHYSICAL[name]
        low, high = map(float, FIELDS[name].limits or ())
        levels[name] = st.number_input(label, low, high, default, 1.0, "%g", **kept(name, file_key))
    return layout, levels
