"""MkDocs hooks. The site has the repository's layout, so the same links work in both."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
REFERENCE = "docs/reference.md"
FILES = ("README.md", "CITATION.cff", "docs/*.*", "docs/site/*.css", "examples/*.*")
_TABLE_OF_NAMES = re.compile(r"(?:^\| `[\w.]+` \|.*\n)+", re.MULTILINE)
_NAME = re.compile(r"^\| `([\w.]+)`", re.MULTILINE)


def on_files(files: Files, config: Any) -> Files:
    for file in [file for file in files if file.src_dir == config.docs_dir]:
        files.remove(file)
    for path in (path for pattern in FILES for path in sorted(ROOT.glob(pattern))):
        name = path.relative_to(ROOT).as_posix()
        files.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
    config.nav = _navigation([page.src_uri for page in files.documentation_pages()])
    return files


def _navigation(pages: list[str]) -> list[Any]:
    """In the order of the README's table of pages. Any page that it lacks follows."""
    listed = re.findall(
        r"^\| \[(.+?)\]\((docs/.+?\.md)\)", (ROOT / "README.md").read_text("utf-8"), re.M
    )
    titles = {"README.md": "Home"} | {path: title for title, path in listed}
    others = [path for path in pages if path not in titles]
    return [*({title: path} for path, title in titles.items()), *others]


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Follow each table of names in the reference with their docstrings."""
    return (
        _TABLE_OF_NAMES.sub(_with_entries, markdown) if page.file.src_uri == REFERENCE else markdown
    )


def _with_entries(table: re.Match[str]) -> str:
    names = [name for name in _NAME.findall(table[0]) if not name.startswith(".")]
    paths = {name: name if "." in name else f"cogtwr.{name}" for name in names}
    rows = table[0]
    for name, path in paths.items():
        rows = rows.replace(f"| `{name}` |", f"| [`{name.split('.')[-1]}`][{path}] |", 1)
    return rows + "".join(f"\n::: {path}\n" for path in paths.values())
