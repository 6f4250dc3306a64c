"""Adds what only the site needs to pages of plain Markdown: the navigation and the docstrings."""

import inspect
import re
import shutil
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from sphinx.application import Sphinx

REFERENCE = "docs/reference/python"
_PART = re.compile(r"^\| \*\*(.+?)\*\* \|(.*)", re.MULTILINE)
_PAGE = re.compile(r"\]\(([^)#]+)\.md\)")
_TABLE_OF_NAMES = re.compile(r"(?:^\| `[\w.]+` \|.*\n)+", re.MULTILINE)
_NAME = re.compile(r"^\| `(\w[\w.]*)`", re.MULTILINE)
_AS_RESTRUCTURED_TEXT = (
    (r"\b(docs/[\w/-]+)\.md", r":doc:`/\1`"),
    (r"^(\S.*)\n\n(?=    \S)", r"\1\n\n::\n\n"),  # a displayed formula keeps its lines
)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", _complete_page)
    app.connect("autodoc-process-docstring", _prepare_docstring, priority=400)  # before Napoleon
    app.connect("build-finished", _write_index)
    return {"parallel_read_safe": True}


def _complete_page(app: Sphinx, name: str, source: list[str]) -> None:
    if name == app.config.root_doc:
        source[0] += _navigation(source[0])
    elif name == REFERENCE:
        source[0] = _TABLE_OF_NAMES.sub(_with_docstrings, source[0])


def _navigation(readme: str) -> str:
    """A group for each row of the README's table of pages. A page outside it fails the build."""
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {part}\n\n"
        + "\n".join(_PAGE.findall(row))
        + "\n```\n"
        for part, row in _PART.findall(readme)
    )


def _with_docstrings(table: re.Match[str]) -> str:
    rows, entries = table[0], ""
    for name in _NAME.findall(rows):
        path = name if "." in name else f"cogtwr.{name}"
        rows = rows.replace(f"| `{name}` |", f"| {{py:obj}}`~{path}` |", 1)
        is_class = inspect.isclass(resolve_name(path))
        entry = f"autoclass:: {path}\n   :members:" if is_class else f"autofunction:: {path}"
        entries += f"\n```{{eval-rst}}\n.. {entry}\n```\n"
    return rows + entries


def _prepare_docstring(*arguments: Any) -> None:
    lines = arguments[-1]
    text = "\n".join(lines)
    for pattern, replacement in _AS_RESTRUCTURED_TEXT:
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    lines[:] = text.split("\n")


def _write_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{app.config.root_doc}.html"), Path(app.outdir, "index.html"))
