"""The Channels page's files: taking them in, keeping them across pages, and the example."""

import secrets
from typing import NamedTuple

import streamlit as st

from cogtwr.dashboard.controls.channel_labels import control
from cogtwr.dashboard.hosting.downloads import download_button
from cogtwr.dashboard.hosting.limits import host_limits
from cogtwr.dashboard.hosting.server import reading_upload
from cogtwr.dashboard.hosting.session import Session
from cogtwr.dashboard.parts.display import plain
from cogtwr.dashboard.state.visitor import Upload, visitor
from cogtwr.errors import InputError
from cogtwr.files.channels.contents import Contents
from cogtwr.files.channels.data_file import DataFile, in_memory
from cogtwr.files.channels.formats import read_contents
from cogtwr.files.channels.reading import limit_explained
from cogtwr.files.channels.stacking import natural_order
from cogtwr.files.channels.writing import example_users

EXAMPLE_NAME = "example_users.npy"
_SLOT, _BOX = "channel files", "channel box"
_READ_AT_ONCE = ("MATLAB v5", "NetCDF", "CSV", "Excel")  # so their bytes are not kept


class HeldFiles(NamedTuple):
    """`key` gives each upload fresh controls."""

    names: list[str]
    contents: Contents
    file_bytes: int
    key: str
    example: bool

    @property
    def size(self) -> int:
        return self.file_bytes + self.contents.size_limit.held

    @property
    def title(self) -> str:
        first, last, count = self.names[0], self.names[-1], len(self.names)
        return first if count == 1 else f"{count:,} files, {first} to {last}"


def channel_files() -> HeldFiles | None:
    """Draw the box for files, and give those that the visitor has."""
    uploads, taken = visitor().uploads, st.session_state.get(_BOX, 0)
    st.file_uploader(
        "Channel files: one, several at once, or a zip",
        accept_multiple_files=True,
        max_upload_size=host_limits().max_upload_mb,
        key=f"{_BOX}-{taken}",
        on_change=_take_uploads,
    )
    with st.container():
        if problem := st.session_state.pop("channel problem", ""):
            st.error(plain(problem), icon=":material/error:")
    if (upload := uploads.get(_SLOT)) is None:
        st.button("Try an example", icon=":material/science:", on_click=_take_example)
        return None
    held: HeldFiles = upload.content
    if held.size != upload.size:  # it grows as the members of a zip are unpacked
        _hold(held)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(held.title)}**, read as {held.contents.format}", width="content")
        st.button("Remove", icon=":material/close:", on_click=uploads.drop, args=(_SLOT,))
        if held.example:
            icon = ":material/download:"
            download_button(
                "Download the example", EXAMPLE_NAME, example_users, "example", icon=icon
            )
    if held.example:
        st.caption(
            "Made up by cogtwr, in the shape that ray tracers give: 200 users, 2 antennas at each, "
            "4 antennas at the relay and 32 subcarriers."
        )
    return held


def _take_uploads() -> None:
    taken = st.session_state.get(_BOX, 0)
    if not (files := st.session_state.get(f"{_BOX}-{taken}")):
        return
    st.session_state[_BOX] = taken + 1  # an empty box, so that the files are held only once
    try:
        _take([in_memory(file.name, file.getvalue()) for file in files])
    except InputError as error:
        st.session_state["channel problem"] = str(error)
    finally:
        for file in files:
            Session().drop_upload(file.file_id)


def _take_example() -> None:
    try:
        _take([in_memory(EXAMPLE_NAME, example_users())], example=True)
    except InputError as error:
        st.session_state["channel problem"] = str(error)


def _take(files: list[DataFile], example: bool = False) -> None:
    limits, size = host_limits(), sum(file.size for file in files)
    if size > limits.max_upload_bytes:
        raise InputError(
            f"Together the files are over the limit of {limits.max_upload_mb:,} MB. To read more, "
            f"use {control('max_bytes')}."
        )
    with reading_upload(size), limit_explained(control):
        contents = read_contents(files, limits.max_upload_bytes)
    names = sorted((file.name for file in files), key=natural_order)
    kept = size * (contents.format not in _READ_AT_ONCE)
    _hold(HeldFiles(names, contents, kept, secrets.token_hex(4), example))


def _hold(held: HeldFiles) -> None:
    visitor().uploads.hold(_SLOT, Upload(held.title, held, held.size))
