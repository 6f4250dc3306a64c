"""What one visitor's session holds: settings, pins, results, uploads and downloads."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st
from cachetools import LRUCache, TTLCache

from cogtwr.charts.results.sources import Layer
from cogtwr.dashboard.state import links
from cogtwr.errors import InputError
from cogtwr.model.channels import Channels

_KEPT_RESULTS = 24
_LAG_SECONDS = 3  # within which a browser learns of a new address


class Upload(NamedTuple):
    name: str  # the visitor's own text
    content: Any  # what was read from the file
    size: int  # of the content, in bytes


class WantedFile(NamedTuple):
    name: str
    make: Callable[[], bytes | str]
    size: int  # of the data behind it, in bytes


class MadeFile(NamedTuple):
    name: str
    data: bytes | str
    expires: float  # on the monotonic clock


class Uploads:
    """One upload in each slot. A page must expect any slot to be empty at any run."""

    def __init__(self) -> None:
        self._held: dict[str, Upload] = {}
        self.make_room: Callable[[], None] = lambda: None  # the server's, which may refuse
        self.evicted = False  # and the visitor has not been told

    def hold(self, slot: str, upload: Upload) -> None:
        """Raises an InputError if the server has no room, and keeps what the slot had."""
        before, self._held[slot] = self._held.get(slot), upload
        try:
            self.make_room()
        except InputError:
            self.drop(slot)
            if before:
                self._held[slot] = before
            raise

    def get(self, slot: str) -> Upload | None:
        return self._held.get(slot)

    def drop(self, slot: str) -> None:
        self._held.pop(slot, None)

    def evict(self) -> None:
        self.evicted |= bool(self._held)
        self._held.clear()

    @property
    def size(self) -> int:
        return sum(upload.size for upload in list(self._held.values()))


@dataclass
class Visitor:
    settings: links.Settings = field(default_factory=lambda: links.from_query({})[0])
    link_problems: list[str] = field(default_factory=list)
    page: str = ""
    address: dict[str, str] | None = None  # as last read or written
    ahead_of_address: bool = False  # a control has changed the settings since then
    replaced_addresses: TTLCache = field(default_factory=lambda: TTLCache(20, _LAG_SECONDS))
    token: str = field(default_factory=secrets.token_hex)
    uploads: Uploads = field(default_factory=Uploads)
    channels_name: str = ""
    pins: list[Layer] = field(default_factory=list)
    image_format: str = "SVG"
    split_in_use: bool = False  # keeps the phase split's slider in sight as it passes ½
    introduction: bool | None = None  # whether Compare shows it; if None, until the visitor acts
    in_sight: set[str] = field(default_factory=set)  # the controls that have left Advanced
    results: LRUCache = field(default_factory=lambda: LRUCache(_KEPT_RESULTS))
    stopped: object = None  # the job that the visitor stopped
    # By the key of the button that was clicked. None until a run reaches that button.
    wanted_files: dict[str, WantedFile | None] = field(default_factory=dict)
    made_files: dict[str, MadeFile] = field(default_factory=dict)

    @property
    def channels(self) -> Channels | None:
        held = self.uploads.get("channels")
        return held.content if held else None

    @channels.setter
    def channels(self, channels: Channels | None) -> None:
        if channels is None:
            self.uploads.drop("channels")
        else:
            size = sum(link.nbytes for link in channels.links.values())
            self.uploads.hold("channels", Upload("Your channels", channels, size))

    def change(self, **values: Any) -> None:
        self.settings.update(values)
        self.link_problems, self.ahead_of_address = [], True
        self.introduction = bool(self.introduction)

    def follow_link(self, query: dict[str, str]) -> None:
        self.settings, self.link_problems = links.from_query(query)
        self.introduction = None if self.settings == links.from_query({})[0] else False
        self.in_sight.clear()

    def reset(self) -> None:
        self.change(**links.from_query({})[0])
        self.split_in_use = False
        self.in_sight.clear()


def visitor() -> Visitor:
    if (own := st.session_state.get("visitor")) is None:
        own = st.session_state["visitor"] = Visitor()
    return own
