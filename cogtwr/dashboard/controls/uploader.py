"""A file box that hands each file over once. Streamlit's own forgets it on a change of page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from cogtwr.dashboard.hosting.server import reading_upload
from cogtwr.dashboard.hosting.session import Session
from cogtwr.dashboard.parts.display import plain
from cogtwr.errors import InputError
from cogtwr.user_warnings import warnings_to


def file_box(label: str, key: str, take: Callable[[str, bytes], None], **options: Any) -> None:
    """`take(name, data)` keeps what it needs in the visitor's uploads, or raises an InputError."""
    taken, problem, warned = st.session_state.get(key, (0, "", []))
    st.session_state[key] = (taken, "", [])
    file = st.file_uploader(label, key=f"{key}-{taken}", **options)
    for warning in warned:  # only now, since a rerun drops what has not yet reached the browser
        st.toast(plain(warning), icon=":material/warning:", duration="infinite")
    if problem:
        st.error(plain(problem), icon=":material/error:")
    if file is None:
        return
    problem, warned = "", []
    try:
        with reading_upload(file.size), warnings_to(warned.append):
            take(file.name, file.getvalue())
    except InputError as error:
        problem = f"{file.name[:80]}: {error}"
    finally:
        st.session_state[key] = (taken + 1, problem, warned)
        Session().drop_upload(file.file_id)
    st.rerun()  # with an empty box
