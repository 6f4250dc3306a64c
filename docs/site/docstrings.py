"""A Griffe extension that prepares docstrings for the reference page."""

import inspect
import re
from typing import Any

import griffe


class ForTheSite(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if not obj.docstring:
            return
        if "{fields}" in obj.docstring.value:  # Scenario's is completed at import
            obj.docstring.value = inspect.getdoc(griffe.dynamic_import(obj.path)) or ""
        obj.docstring.value = re.sub(r"\bdocs/([\w-]+\.md)", r"[docs/\1](\1)", obj.docstring.value)
