"""Design: one realisation, and what each strategy does with it."""

import re
from dataclasses import replace
from functools import partial

import streamlit as st

from cogtwr.analysis.explanation import Explanation, explanation_table
from cogtwr.arrays import Array
from cogtwr.charts.bundles import Export
from cogtwr.charts.draw.screen import offline_html
from cogtwr.charts.realisation import beam_charts
from cogtwr.charts.realisation.design_figures import design_sheets
from cogtwr.charts.results.captioned_figures import Sheets
from cogtwr.dashboard.controls import sidebar
from cogtwr.dashboard.controls.downloads import channel_download, export_buttons
from cogtwr.dashboard.controls.widgets import bound, synced
from cogtwr.dashboard.hosting.downloads import download_button
from cogtwr.dashboard.parts import advice, design_details, design_tradeoffs, result_parts
from cogtwr.dashboard.parts.display import chart, side_by_side
from cogtwr.dashboard.state.requests import scenario_of, study_of, typed_channels
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.errors import InputError
from cogtwr.files.channels import writing
from cogtwr.files.channels.markers import markers_of
from cogtwr.files.exports.code import CHANNELS_FILE, design_code
from cogtwr.files.stored.study_file import study_to_toml
from cogtwr.model.channels import LINK_NAMES, Channels, fingerprint_of
from cogtwr.study.fading import draw_trial
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import MAX_TRIALS, Study

_MOST_TYPED_ANTENNAS = 8


def show() -> None:
    settings = visitor().settings
    with st.sidebar:
        extras = sidebar.Extras()
        sidebar.strategies(extras)
        _pick_realisation()
        sidebar.scenario(extras, given_channels=settings["typed"])
        if not settings["typed"]:
            sidebar.channel_source(extras)
        sidebar.advanced(extras)

    st.title("One design, explained")
    st.caption(
        "One channel realisation, and the beams that each strategy finds for it. "
        "SINR is a signal's power over that of interference and noise."
    )
    if settings["typed"]:
        _typing_boxes()
    study = study_of(settings)
    advice.strategies_left_out(study)
    typed = typed_channels(settings) if settings["typed"] else None
    source, trial = (typed, 1) if typed else (sidebar.chosen_channels(), settings["trial"])
    system = study.scenario.system
    channels, estimate = draw_trial(study.scenario, trial, study.seed, source)
    guard = study.scenario.guard(source.mean_gains if source else None)
    items = [Explanation.of(name, channels, system, estimate, guard) for name in study.strategies]

    result_parts.settings_caption(with_upload=typed is None)
    result_parts.timing_caption([study])
    _phase_one(items)
    _phase_two(items, study)
    design_details.limit(items)
    tradeoffs = design_tradeoffs.show(items, estimate)
    upload = None if typed else source
    code = design_code(study, trial, upload is not None, typed)
    draw = f"Trial {trial:,} of {'given channels' if source else f'seed {study.seed}'}"
    sheets = design_sheets(items, tradeoffs.charts, study, draw)
    st.subheader("Print and download")
    st.caption("These cover the whole page. **Print figure** offers each of its charts.")
    with st.container(horizontal=True):
        _downloads(study, items, estimate, upload, code, tradeoffs, sheets)


def _pick_realisation() -> None:
    settings = visitor().settings
    hint = "Trial 1 is the first draw of any study with this seed."
    st.number_input("Trial", 1, MAX_TRIALS, help=hint, disabled=settings["typed"], **bound("trial"))
    sidebar.seed()
    st.toggle(
        "Type the channels in",
        help="Starts from a simulated draw, which you can then edit.",
        **synced("typed", settings["typed"], _start_typing),
    )


def _start_typing(typed: bool) -> None:
    own = visitor()
    own.change(typed=typed, **dict.fromkeys(LINK_NAMES, ""))
    if not typed:
        return
    try:
        scenario = scenario_of(own.settings)
    except InputError:  # the page is already saying why
        return
    small = replace(scenario, antennas=min(scenario.antennas, _MOST_TYPED_ANTENNAS))
    channels, _ = draw_trial(small, own.settings["trial"], own.settings["seed"])
    own.change(
        **{
            name: ", ".join(f"{x:.3g}" for x in link.ravel())
            for name, link in channels.links.items()
        }
    )


def _typing_boxes() -> None:
    with st.container(border=True):
        st.caption(
            "One number for each antenna, such as 1+2j, with commas between. Left empty, g_a and "
            "g_b equal h_a and h_b, and h_ad and h_bd are 0."
        )
        for link in side_by_side(list(LINK_NAMES), 2):
            st.text_input(f"{LINK_NAMES[link]}, {link}", **bound(link))


def _phase_one(items: list[Explanation]) -> None:
    st.subheader("Phase 1: A and B send")
    left, right = st.columns(2, gap="medium")
    left.markdown(f"They send at once, while C and D listen. {design_details.decoded(items)}")
    left.markdown(
        "C can decode both if the demanded rates lie inside its multiple-access region, which "
        "grows with the share *s* of the frame that phase 1 takes. Under AF, C need not decode."
    )
    left.markdown(
        "D can later cancel a message that it decoded, but it needs both to cancel an XOR."
    )
    with right:
        region = beam_charts.mac_chart(items)
        st.markdown(f"**{region.title}**")
        chart(region, "mac")


def _phase_two(items: list[Explanation], study: Study) -> None:
    st.subheader("Phase 2: C relays and serves D")
    st.markdown("Each strategy must give A and B the SINR that they need. D gets what is left.")
    with st.container():
        _knowledge(study.scenario)
    for item in side_by_side(items, border=True):
        design_details.card(item)
    with st.container():
        if sending := [item for item in items if item.transmits]:
            split = beam_charts.power_split_chart(sending)
            st.markdown(f"**{split.title}**")
            chart(split, "split")
            design_details.tabs(sending, study.seed)


def _knowledge(scenario: Scenario) -> None:
    if scenario.is_robust:
        st.markdown(
            "C has only an estimate of its outgoing links, and the **robust design** allows for "
            "its error. The back-off is how far the weaker of A and B would be above its "
            "threshold if the estimate were right. The outage probability is conditional on that "
            "estimate. The SINRs are those on the true channels."
        )
    elif scenario.csi_error:
        advice.offer_robust_design(with_button=True)


def _downloads(
    study: Study,
    items: list[Explanation],
    estimate: Channels | None,
    upload: Channels | None,
    code: str,
    tradeoffs: design_tradeoffs.Shown,
    sheets: Sheets,
) -> None:
    arrays: dict[str, Array] = items[0].channels.links | markers_of(items[0].channels)
    if estimate:
        arrays |= {f"estimated_{name}": estimate.links[name] for name in ("g_a", "g_b", "g_d")}
    for item in items:
        stem = re.sub(r"\W", "_", item.name)
        arrays |= {
            f"{stem}_primary": item.design.primary,
            f"{stem}_secondary": item.design.secondary,
            f"{stem}_phase_split": item.design.phase_split,
            f"{stem}_primary_time": item.design.primary_time,
        }
        if item.encoding:
            arrays[f"{stem}_encoding"] = item.design.encoding

    def charts() -> str:
        panels = {
            f"{sheet.title}: {panel.title}" if sheet.by_strategy else sheet.title: panel
            for sheet in (make() for make in sheets.values())
            for panel in sheet.panels
        }
        return offline_html("One design", panels)

    def files() -> dict[str, bytes]:
        return {
            "study.toml": study_to_toml(study, fingerprint_of(upload)).encode(),
            "beams.npz": writing.to_npz(arrays),
            **({CHANNELS_FILE: writing.to_npz(upload)} if upload else {}),
        }

    tables = {name: table.copy for name, table in tradeoffs.tables.items()}
    main = {"design": partial(explanation_table, items)}
    export = Export(main | tables, charts, code, files, sheets=sheets)
    export_buttons(export, channel_download(upload), stem="design")
    size = sum(array.nbytes for array in arrays.values())
    for suffix, write in ((".npz", writing.to_npz), (".mat", writing.to_mat)):
        label, name = f"Channels and beams ({suffix})", f"beams{suffix}"
        download_button(label, name, partial(write, arrays), name, size)
