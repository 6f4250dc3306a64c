"""Progress bars, for a terminal, a notebook or a log file."""

import os
import sys
from typing import Any

IN_WORKER = "COGTWR_IN_WORKER"
_QUIET_SECONDS = 2


def progress_bar(total: int, done: int = 0, unit: str = "trials", **options: Any) -> Any:
    from tqdm import tqdm

    # In a cluster's log file, a line every half minute is plenty.
    interval = 0.2 if _is_watched() else 30
    settings = {"unit": f" {unit}", "unit_scale": True, "mininterval": interval, "smoothing": 0}
    return tqdm(total=total, initial=done, maxinterval=60, **settings | options)


def late_progress_bar(total: int, unit: str, wanted: bool | None = None) -> Any:
    """One that appears only if the work takes a while. By default, somebody must be watching."""
    shown = _is_watched() and IN_WORKER not in os.environ if wanted is None else wanted
    delay = 0 if wanted else _QUIET_SECONDS
    # On one line even inside another bar, since a notebook cannot move the cursor up.
    options: dict[str, Any] = {"delay": delay, "leave": bool(wanted), "position": 0}
    return progress_bar(total, unit=unit, disable=not shown, **options)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
