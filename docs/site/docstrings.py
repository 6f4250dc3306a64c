"""A Griffe extension that prepares docstrings for the reference page."""

import inspect
import re
from typing import Any

import griffe

_REWRITES = (
    (r"\bdocs/([\w-]+\.md)", r"[docs/\1](\1)"),
    # Griffe would show the first of {choices} as a default, and read these types as Python.
    (r"^([\w, ]+ : )\{(.*?)\}", r"\1one of \2"),
    (r"^((?:[\w, ]+ : )?[\w ]*(?:ndarray|array_like)), shape", r"\1 of shape"),
    (r"^(\w+ : .*)path-like", r"\1PathLike"),
)


class ForTheSite(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if not obj.docstring:
            return
        text = obj.docstring.value
        if "{fields}" in text:  # Scenario's is completed at import
            text = inspect.getdoc(griffe.dynamic_import(obj.path)) or ""
        for pattern, replacement in _REWRITES:
            text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
        obj.docstring.value = text
