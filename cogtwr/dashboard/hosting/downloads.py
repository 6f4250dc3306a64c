"""Download buttons whose file is made by the run that the click starts.

That run has seen every control, even a box that the click itself took the focus from.
Streamlit's own button would hand over what the run before it had offered.
"""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import streamlit as st

from cogtwr.dashboard.hosting.server import memory_gate, server
from cogtwr.dashboard.state.visitor import MadeFile, WantedFile, visitor

DOWNLOAD_SECONDS = 10  # for the browser to begin fetching a file
PREPARING = "Preparing your download"
# Clicks a hidden button of Streamlit's as soon as it is drawn, and once however often it is.
_SAVE = """<style>div:has(> .st-key-{place}) {{ display: none }}</style><script>{{
  const saved = (window.savedFiles ??= new Set()), watcher = new MutationObserver(save);
  function save() {{
    for (const token of {tokens}.filter((token) => !saved.has(token))) {{
      const button = document.querySelector(`.st-key-{place}-${{token}} button`);
      if (!button) return;
      saved.add(token);
      button.click();
    }}
    watcher.disconnect();
  }}
  watcher.observe(document.body, {{ childList: true, subtree: true }});
  save();
}}</script>"""


class EndOfPage(Exception):
    """In place of `st.stop`, after which no file could be saved."""


def download_button(
    label: str, name: str, make: Callable[[], bytes | str], key: str, size: int = 0, **options: Any
) -> None:
    """`name` is the file's, and `size` about how many bytes of data lie behind it."""
    st.button(label, key, on_click=lambda: visitor().wanted_files.update({key: None}), **options)
    answer_click(name, make, key, size)


def answer_click(name: str, make: Callable[[], bytes | str], key: str, size: int = 0) -> None:
    """If the button was clicked, settle what its file holds. Later changes leave that alone."""
    wanted = visitor().wanted_files
    if key in wanted and wanted[key] is None:
        wanted[key] = WantedFile(name, make, size)


@contextmanager
def downloads() -> Iterator[None]:
    """Around a page. If a click ends this run early, the next one saves the files."""
    wanted, saved = visitor().wanted_files, False
    note = wanted and st.toast(PREPARING, icon="spinner", duration=60)
    try:
        with suppress(EndOfPage):
            yield
        saved = save_files("downloads")
    except Exception:
        wanted.clear()
        raise
    finally:
        if note and saved:
            note.toast("Your download is ready", icon=":material/download:", duration=2)
        elif note and not wanted:
            note.toast("No file was saved", icon=":material/error:")


def save_files(place: str) -> bool:
    """Make the files that were asked for, and have the browser save them.

    Returns False if one's button is no longer there. `place` tells a dialog from its page.
    """
    wanted = visitor().wanted_files
    found = all(wanted.values())
    for key, file in list(wanted.items()):
        if file:
            with memory_gate(file.size, server().export_gate):
                data = file.make()
            own, now = visitor(), time.monotonic()  # raises if a newer run has taken over
            kept = {token: x for token, x in list(own.made_files.items()) if x.expires > now}
            made = MadeFile(file.name, data, now + DOWNLOAD_SECONDS)
            own.made_files = kept | {secrets.token_hex(8): made}
        wanted.pop(key, None)
    # Every run offers a file until it expires, or Streamlit might delete it before it is fetched.
    if files := dict(visitor().made_files):
        with st.container(key=place):
            for token, (name, data, _) in files.items():
                st.download_button("Save", data, name, key=f"{place}-{token}", on_click="ignore")
            st.html(_SAVE.format(place=place, tokens=list(files)), unsafe_allow_javascript=True)
    return found
