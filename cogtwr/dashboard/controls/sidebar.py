"""The sidebar's groups of controls, shared by the pages."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

import streamlit as st

from cogtwr.dashboard.controls.timing import phase_lengths
from cogtwr.dashboard.controls.widgets import bound, field_widget, synced
from cogtwr.dashboard.hosting.downloads import EndOfPage
from cogtwr.dashboard.parts.display import link_to, plain
from cogtwr.dashboard.state.links import ANY_UPLOAD, FINGERPRINT_LENGTH, SETTINGS, names_channels
from cogtwr.dashboard.state.spelling import slug
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.model.channels import Channels
from cogtwr.precoding.strategies import PAPER_STRATEGIES, find_strategy, label_of, strategy_names
from cogtwr.study.scenario import FIELDS, PHASE_FIELDS
from cogtwr.study.study import MAX_SEED, MAX_TRIALS, OUTAGE_WIDTH_LIMITS, RATE_WIDTH_LIMITS
from cogtwr.wording import capitalised

_ROBUST_FIELDS = ("csi_design", "outage_target")
_ADVANCED = [name for name in FIELDS if FIELDS[name].group != "Main" and name not in PHASE_FIELDS]


class Extras:
    """The controls that wait under Advanced, by heading, until they are wanted in sight."""

    def __init__(self) -> None:
        self.key = f"{visitor().page}-advanced"
        self.waiting: dict[str, list[Callable[[], None]]] = {"": []}

    def offer(self, name: str, draw: Callable[[], None], wanted: bool, heading: str = "") -> None:
        """Draw a control now, or keep it for Advanced.

        So that none moves under the pointer, it comes out only while Advanced is closed, and stays.
        """
        in_sight = visitor().in_sight
        if wanted and not st.session_state.get(self.key):
            in_sight.add(name)
        if name in in_sight:
            draw()
        else:
            self.waiting.setdefault(heading, []).append(draw)


def changed(*names: str) -> bool:
    return any(visitor().settings[name] != SETTINGS[name].default for name in names)


def strategies(extras: Extras) -> None:
    _strategy_pills("Strategies", PAPER_STRATEGIES)
    others = [name for name in strategy_names() if name not in PAPER_STRATEGIES]
    in_use = any(name in others for name in visitor().settings["strategies"])
    extras.offer("strategies", partial(_strategy_pills, "More strategies", others), in_use)


def _strategy_pills(label: str, names: Sequence[str]) -> None:
    def store(new: list[str]) -> None:
        kept = (x for x in visitor().settings["strategies"] if x in new or x not in names)
        visitor().change(strategies=tuple(dict.fromkeys([*kept, *new])))

    chosen = [name for name in visitor().settings["strategies"] if name in names]
    st.pills(
        label,
        names,
        selection_mode="multi",
        format_func=lambda name: plain(label_of(name)),
        help="\n".join(f"- **{plain(s.label)}** {s.summary}." for s in map(find_strategy, names)),
        wrap=True,
        **synced(slug(label), chosen, store),
    )


def scenario(extras: Extras, swept: Collection[str] = (), given_channels: bool = False) -> None:
    """The main fields that have an effect now, and then the others."""
    with st.container(gap="xsmall"):  # keeps what follows in its place
        for name, field in FIELDS.items():
            if field.group == "Main" and not _overridden(name, swept, given_channels):
                field_widget(name)
        timed = changed(*PHASE_FIELDS) or not set(PHASE_FIELDS).isdisjoint(swept)
        extras.offer("phases", partial(phase_lengths, swept), timed)
        for name in _ADVANCED:
            overridden = _overridden(name, swept, given_channels)
            wanted = not overridden and (changed(name) or name in _ROBUST_FIELDS)
            extras.offer(name, partial(field_widget, name, overridden), wanted, FIELDS[name].group)


def sampling(extras: Extras) -> None:
    """For the pages that run a study."""
    trials(from_file=bool(visitor().settings["channels"]))
    channel_source(extras)
    extras.offer("rare_outage", rare_outage, changed("rare_outage"), "Sampling")
    stops = changed("stop_rate_width", "stop_outage_width", "stop_outages")
    extras.offer("stop", _stopping, stops, "Sampling")


def advanced(extras: Extras) -> None:
    panel = st.expander("Advanced", key=extras.key, on_change="rerun", type="compact")
    st.button(
        "Reset all settings",
        type="tertiary",
        icon=":material/restart_alt:",
        on_click=visitor().reset,
    )
    if not panel.open:  # closed, its widgets would only slow every slider move
        return
    with panel:
        st.toggle(
            "Type exact values",
            key="exact",
            persist_state="session",
            help="Number boxes in place of the sliders, with each field's full range.",
        )
        for heading, controls in extras.waiting.items():
            if heading:
                st.markdown(f"**{heading}**")
            for draw in controls:
                draw()


def changed_advanced(swept: Collection[str] = (), given_channels: bool = False) -> list[str]:
    """Advanced fields that are in force and not at their defaults, which a closed panel hides."""
    return [
        f"{field.label}: {value:g} {field.unit}".strip()
        if field.limits
        else capitalised(field.noun(value))
        for name, field in FIELDS.items()
        if name in _ADVANCED
        and (value := visitor().settings[name]) != field.default
        and not _overridden(name, swept, given_channels)
    ]


def _overridden(name: str, swept: Collection[str], given_channels: bool) -> str:
    settings = visitor().settings
    if name in swept:
        return "It is being swept."
    if FIELDS[name].simulated and (given_channels or settings["channels"]):
        return "Your channels fix it."
    rates_given = settings["rate_a"] is not None and settings["rate_b"] is not None
    if name in ("rate_factor", "rate_split") and rates_given:
        return "Both rates are given directly."
    if name in _ROBUST_FIELDS and not (settings["csi_error"] or "csi_error" in swept):
        return "There is no CSI error."
    if name == "outage_target" and not (
        settings["csi_design"] == "robust" or "csi_design" in swept
    ):
        return "Only a robust design has one."
    return ""


def rare_outage() -> None:
    st.toggle(
        "Rare outage",
        help="Estimates outages that are too rare to count, by importance sampling. The rates and "
        "the counted outage stay as they are.",
        **bound("rare_outage"),
    )


def _stopping() -> None:
    st.markdown("**Stop a point early**")
    st.number_input(
        "At this confidence interval width of the rate (bit/s/Hz)",
        *RATE_WIDTH_LIMITS,
        None,
        format="%g",
        placeholder="Never",
        help="Checked after every 5,000 trials. The number of trials is then a cap.",
        **bound("stop_rate_width"),
    )
    st.number_input(
        "At this relative width of the outage",
        *OUTAGE_WIDTH_LIMITS,
        None,
        step=0.05,
        format="%g",
        placeholder="Never",
        help="The 95% confidence interval's full width over the estimate: 0.2 is about ±10%.",
        **bound("stop_outage_width"),
    )
    st.number_input(
        "At this many outages",
        1,
        MAX_TRIALS,
        None,
        placeholder="Never",
        help="Every strategy must reach it. With several targets set, all must be met.",
        **bound("stop_outages"),
    )


def trials(from_file: bool = False) -> None:
    """With `from_file`, the box shows how many realisations the visitor's file has."""
    row = st.container(horizontal=True, gap="xsmall", wrap=False)
    if from_file:
        channels, hint = _named_channels(), "Each realisation in your file is used once."
        row.text_input("Trials", str(len(channels)) if channels else "", help=hint, disabled=True)
    else:
        hint = "Channel realisations at each point."
        row.number_input("Trials", 1, MAX_TRIALS, step=1000, help=hint, **bound("trials"))
    with row:
        seed()


def seed() -> None:
    st.number_input(
        "Seed", 0, MAX_SEED, help="The same seed gives the same draws.", **bound("seed")
    )


def channel_source(extras: Extras) -> None:
    extras.offer("channels", _channel_source, bool(visitor().channels) or changed("channels"))


def _channel_source() -> None:
    own = visitor()
    uploaded = own.channels.fingerprint[:FINGERPRINT_LENGTH] if own.channels else ANY_UPLOAD
    st.radio(
        "Channels",
        ["Simulated", "Uploaded"],
        horizontal=True,
        help="Random fading, or a file of your own from the Channels page.",
        **synced(
            "channels",
            "Uploaded" if own.settings["channels"] else "Simulated",
            lambda new: own.change(channels=uploaded if new == "Uploaded" else ""),
        ),
    )


def _named_channels() -> Channels | None:
    channels = visitor().channels
    return (
        channels if channels and names_channels(visitor().settings["channels"], channels) else None
    )


def chosen_channels() -> Channels | None:
    """The visitor's channels if they are asked for. Ends the page if they are not here."""
    if not visitor().settings["channels"]:
        return None
    if (channels := _named_channels()) is None:
        st.info(
            "This study needs a channel file. An upload stays private to the visitor who made it, "
            "so a link cannot carry it. Load the file, or pick simulated channels in the sidebar.",
            icon=":material/upload_file:",
        )
        link_to("channels", "Load a channel file")
        raise EndOfPage
    return channels
