"""The wait for the compiler, which only a server's first visitors can meet."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from cogtwr.compiled.background import is_compiling_in_background
from cogtwr.compiled.kernels import compiling_notice, kernels_ready, load_kernels
from cogtwr.dashboard.state.requests import study_of
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.errors import InputError
from cogtwr.study.running.run import Run

_WARM_UP_TRIALS = 16


def wait_for_the_solver() -> None:
    """Outside the page's turn, so that compiling does not count against its budget."""
    if kernels_ready():
        return
    with st.spinner(compiling_notice(), show_time=True):
        if not is_compiling_in_background():
            load_kernels()
            return
        # A few trials call the kernels that these settings need, and wait for no others.
        with suppress(InputError):  # the page reports it
            Run(replace(study_of(visitor().settings), trials=_WARM_UP_TRIALS)).completed()
