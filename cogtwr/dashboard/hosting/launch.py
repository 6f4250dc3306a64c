"""Starting Streamlit on the dashboard, from a checkout or an installed wheel."""

import os
import runpy
import sys
from pathlib import Path

from cogtwr.dashboard.hosting.limits import host_limits


def launch(options: list[str]) -> None:
    """Streamlit's own options and environment variables override what is set here."""
    package = Path(__file__).resolve().parents[2]
    # The theme comes from .streamlit/ beside app.py, which a wheel carries in site/.
    site = package / "site" if (package / "site").is_dir() else package.parent
    os.environ.setdefault("STREAMLIT_SERVER_ADDRESS", "localhost")
    os.environ.setdefault("STREAMLIT_SERVER_MAX_UPLOAD_SIZE", str(host_limits().max_upload_mb))
    sys.argv = ["streamlit", "run", str(site / "app.py"), *options]
    runpy.run_module("streamlit", run_name="__main__")
