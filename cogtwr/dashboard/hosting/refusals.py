"""Refusing a request that is over the host's limits, before any work."""

from functools import partial

import streamlit as st

from cogtwr.dashboard.hosting.downloads import EndOfPage, download_button
from cogtwr.dashboard.hosting.limits import host_limits, rows_of, work_of
from cogtwr.files.channels.writing import to_npz
from cogtwr.files.exports.code import CHANNELS_FILE
from cogtwr.files.stored.study_file import study_to_toml
from cogtwr.model.channels import Channels, fingerprint_of
from cogtwr.study.study import Study


def over_limit(work: int, rows: int = 0) -> bool:
    """Say so if this many designs, or rows of results, are more than the host allows."""
    limits = host_limits()
    checks = (
        (rows, limits.max_rows, "rows of results", "MAX_ROWS", "fewer points or strategies"),
        (work, limits.max_designs, "designs", "MAX_DESIGNS", "fewer trials or points"),
    )
    for size, limit, unit, variable, remedy in checks:
        if size > limit:
            st.warning(
                f"This request comes to {size:,} {unit}, and this server's limit is {limit:,}. "
                f"Its host can raise that with `COGTWR_{variable}`. Ask for {remedy}, or run it "
                "on your own machine:",
                icon=":material/speed:",
            )
            return True
    return False


def refuse_if_too_large(study: Study, channels: Channels | None) -> None:
    """End the page at once if the study is over a limit, offering it as a file to run."""
    if over_limit(work_of(study, channels), rows_of(study)):
        command = "cogtwr run study.toml --out results"
        st.code(f"{command} --channels {CHANNELS_FILE}" if channels else command, "bash")
        text = study_to_toml(study, fingerprint_of(channels))
        download_button("Download study.toml", "study.toml", lambda: text, "refused-study")
        if channels:
            size = sum(link.nbytes for link in channels.links.values())
            write = partial(to_npz, channels)
            download_button(f"Download {CHANNELS_FILE}", CHANNELS_FILE, write, "refused-npz", size)
        raise EndOfPage
