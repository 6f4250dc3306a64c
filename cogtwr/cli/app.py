"""cogtwr app"""

import os
import runpy
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cogtwr.compiled.background import compile_in_background
from cogtwr.dashboard.hosting.limits import host_limits


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Other options go to Streamlit, such as --server.port 8600."


def execute(options: Namespace) -> None:
    """Start the dashboard on localhost."""
    compile_in_background()
    package = Path(__file__).resolve().parents[1]
    # The theme comes from .streamlit/ beside app.py, which a wheel carries in site/.
    site = package / "site" if (package / "site").is_dir() else package.parent
    # Streamlit's own options and environment variables override these.
    os.environ.setdefault("STREAMLIT_SERVER_ADDRESS", "localhost")
    os.environ.setdefault("STREAMLIT_SERVER_MAX_UPLOAD_SIZE", str(host_limits().max_upload_mb))
    sys.argv = ["streamlit", "run", str(site / "app.py"), *options.others]
    runpy.run_module("streamlit", run_name="__main__")
