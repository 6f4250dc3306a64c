"""Channels: load files, say what their axes are, see what was read, and only then use it."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from cogtwr.analysis.level_check import level_warning
from cogtwr.arrays import to_db
from cogtwr.charts.realisation.channel_gains import gains_chart
from cogtwr.dashboard.controls.channel_labels import control
from cogtwr.dashboard.controls.channel_options import layout_options, level_options
from cogtwr.dashboard.controls.channel_upload import HeldFiles, channel_files
from cogtwr.dashboard.controls.downloads import print_button
from cogtwr.dashboard.hosting.downloads import download_button
from cogtwr.dashboard.hosting.server import memory_gate, turn, upload_terms
from cogtwr.dashboard.parts.display import chart, link_to, plain
from cogtwr.dashboard.state.links import FINGERPRINT_LENGTH, SETTINGS, axis_settings, names_channels
from cogtwr.dashboard.state.requests import scenario_of
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.errors import InputError
from cogtwr.files.channels.layout import Layout, as_command, as_python
from cogtwr.files.channels.reading import Reading, interpret
from cogtwr.files.channels.size_limit import NUMBER_BYTES
from cogtwr.files.channels.writing import templates
from cogtwr.model.channels import LINK_NAMES, VECTOR_LINKS, Channels
from cogtwr.model.system import System
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.scenario import FIELDS, POWER_LIMITS
from cogtwr.wording import tenths


def link_table(reading: Reading, system: System) -> None:
    gains = reading.channels.mean_gains
    rows = [
        (
            LINK_NAMES[link],
            plain(origin),
            _decibels(gains[link]),
            _decibels(gains[link] * _power_over_noise(link, system)),
        )
        for link, origin in reading.origins.items()
    ]
    table = pd.DataFrame(rows, columns=["Link", "Read from", "Mean gain", "Mean SNR"])
    st.table(table, hide_index=True, alt="The gain and SNR of each link")
    st.caption(
        f"Per antenna, with A at {_decibels(system.power_a)}, B at {_decibels(system.power_b)}, "
        f"all of the relay's {_decibels(system.power_c)} on one link, and noise at "
        f"{_decibels(system.noise_c)}."
    )


def _power_over_noise(link: str, system: System) -> float:
    """A scenario has the same noise at every node."""
    powers = {"h_a": system.power_a, "h_b": system.power_b}
    return powers.get(link[:3], system.power_c) / system.noise_c


def _decibels(value: float) -> str:
    return f"{tenths(to_db(value))}\u00a0dB" if value else "none"


def show() -> None:
    own = visitor()
    st.title("Your own channels")
    st.caption(
        f"MATLAB, HDF5, NetCDF, NumPy, CSV or Excel, with any number of axes. {upload_terms()}"
    )
    with st.container():
        if own.channels:
            _in_use(own.channels)
    held = channel_files()
    if held is None:
        _what_a_file_holds(expanded=not own.channels)
        return

    left, right = st.columns(2, gap="large")
    try:
        with left:
            st.subheader("How to read it")
            layout, levels = level_options(layout_options(held.contents, held.key), held.key)
        reading = _read(held, layout)
    except InputError as error:
        right.subheader("No preview yet")
        right.error(plain(str(error)), icon=":material/error:")
        return
    with right:
        _offer(reading, held.title, levels)
    _code(held.names, layout, levels)


def _read(held: HeldFiles, layout: Layout) -> Reading:
    numbers = sum(array.size for array in (held.contents.arrays | held.contents.ragged).values())
    with memory_gate(max(held.size, NUMBER_BYTES * numbers)):
        reading = interpret(held.contents, layout, control)
    in_use = visitor().channels
    if in_use and _identity(in_use) == _identity(reading.channels):
        return replace(reading, channels=in_use)  # rather than hold them twice
    return reading


def _identity(channels: Channels) -> tuple[object, ...]:
    return channels.fingerprint, channels.resampling, channels.normalisation


def _offer(reading: Reading, name: str, levels: dict[str, float]) -> None:
    own, channels = visitor(), reading.channels
    scenario = scenario_of(own.settings | levels)
    st.subheader(str(channels))
    with st.container():
        if channels.resampling:
            st.info(str(channels.resampling), icon=":material/shuffle:")
        for text in reading.warnings:
            st.warning(plain(text), icon=":material/warning:")
        if warning := level_warning(scenario, channels, Evaluator(turn=turn)):
            st.warning(plain(warning), icon=":material/block:")
        if not own.channels and not names_channels(own.settings["channels"], channels):
            st.warning(
                "These are not the channels of the study you opened, so its numbers will differ."
            )
    link_table(reading, scenario.system)
    with st.container(horizontal=True, vertical_alignment="center"):
        # Not a callback, whose arguments would keep the channels in memory until the next run.
        if st.button("Use these channels", type="primary"):
            _use(channels, name, levels)
            st.rerun()
        if own.channels is channels:
            link_to("compare", "Compare strategies on them")
    gains = gains_chart(channels, [link for link in reading.origins if link in VECTOR_LINKS])
    chart(gains, "gains")
    print_button(gains, "gains")
    st.markdown("\n".join(f"- {plain(note)}" for note in reading.notes))


def _in_use(channels: Channels) -> None:
    drawn = channels.resampling
    pool = f", drawn from a pool of {drawn.vectors:,} channel vectors" if drawn else ""
    name = plain(visitor().channels_name)
    st.success(f"In use: {name}, {channels}{pool}.", icon=":material/check:")
    st.button("Go back to simulated channels", on_click=_forget)


def _what_a_file_holds(expanded: bool) -> None:
    with st.expander("What a file should hold, and templates", expanded):
        st.markdown(
            "**One array of users**, with its axes in any order: relay antennas, users, and any "
            "others, such as time or subcarrier. A file for each user will do too.\n\n"
            "**Or a variable for each link.** Only the first three are required, and other names "
            "can be mapped once the file is here.\n"
            + "".join(f"\n- `{link}`: {name}" for link, name in LINK_NAMES.items())
            + "\n\nA table has a row per realisation, and columns `h_a_1`, `h_a_2` and so on, or "
            "`h_a_1_re` and `h_a_1_im`."
        )
        with st.container(horizontal=True):
            for name, content in templates().items():
                make = partial(bytes, content)
                download_button(name, name, make, f"template-{name}", icon=":material/download:")


def _code(files: list[str], layout: Layout, levels: dict[str, float]) -> None:
    st.subheader("The same, from your own machine")
    left, right = st.columns(2, gap="large")
    left.caption("On the command line. To run a study, give the same to `cogtwr run --channels`.")
    left.code(as_command(files, layout), "bash", wrap_lines=True)
    right.caption("In Python.")
    settings = ", ".join(f"{name}={value:g}" for name, value in levels.items())
    scenario = f"scenario = cogtwr.Scenario({settings})\n" * bool(levels)
    right.code(as_python(files, layout) + scenario, "python", wrap_lines=True)


def _use(channels: Channels, name: str, levels: dict[str, float]) -> None:
    own = visitor()
    own.channels, own.channels_name = channels, name
    own.change(channels=channels.fingerprint[:FINGERPRINT_LENGTH], **levels)
    # Move any axis off a field that the file now fixes, so that each page opens on a chart.
    for prefix in ("sweep", "x", "y", "family"):
        field = FIELDS.get(own.settings[prefix])
        if field and field.simulated:
            own.change(**axis_settings(prefix, SETTINGS[prefix].default))
    if levels and own.settings["sweep"] == "relay_power_db":
        power = levels["relay_power_db"]
        first, last = max(power - 10, POWER_LIMITS[0]), min(power + 10, POWER_LIMITS[1])
        own.change(sweep_from=first, sweep_to=last, sweep_values="")
    if levels and {own.settings["x"], own.settings["y"]} & {"rate_split", "rate_factor"}:
        own.change(**axis_settings("x", "rate_a"), **axis_settings("y", "rate_b"))


def _forget() -> None:
    own = visitor()
    own.channels = None
    own.results.clear()
    own.change(channels="")
