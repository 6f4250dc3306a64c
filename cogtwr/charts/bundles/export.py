"""Everything that one view can be saved as, and the files that each format gives."""

import io
import json
import re
import time
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import pandas as pd

from cogtwr.charts.described.chart import Sheet
from cogtwr.charts.draw.page import PRINT_FORMATS, Page
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.charts.print_figures import printer
from cogtwr.charts.results.captioned_figures import Sheets
from cogtwr.files.channels.writing import EXPORT_FORMAT
from cogtwr.files.exports import citation, excel, latex, tables
from cogtwr.files.exports.tables import csv_rows, to_csv
from cogtwr.files.exports.tex_text import escape
from cogtwr.progress import pause
from cogtwr.study.tables import current_versions
from cogtwr.version import __version__


@dataclass(frozen=True)
class Export:
    """Each part is made only for a download that holds it. The first table is the main one.

    `charts` gives a web page, and `sheets` are the figures to print. `cells` has the size of any
    table that may be too large to make lightly, and `rows` the length of the main one.
    `outage_plotted` is the column that the outage's chart draws, and `notes` are what a reader of
    the numbers must know. `summary` gives the headline with all its caveats. A table in `pieces`
    goes into the zip a piece at a time.
    """

    tables: Mapping[str, Callable[[], pd.DataFrame]]
    charts: Callable[[], str]
    code: str | None = None
    files: Callable[[], dict[str, bytes]] = dict
    versions: dict[str, str] = field(default_factory=current_versions)
    sheets: Sheets = field(default_factory=dict)
    cells: Callable[[], dict[str, int]] = dict
    rows: int = 0
    outage_plotted: str = ""
    notes: Sequence[str] = ()
    summary: Callable[[], str] = str
    pieces: Mapping[str, Callable[[], Iterable[pd.DataFrame]]] = field(default_factory=dict)

    @property
    def about(self) -> dict[str, str]:
        """What the `about` sheet and versions.json say of the numbers."""
        facts = {
            "outage_plotted": self.outage_plotted,
            "note": " ".join(self.notes),
            "summary": self.summary(),
        }
        return {name: text for name, text in facts.items() if text}

    @property
    def version(self) -> str:
        """The version of cogtwr that made the numbers."""
        return self.versions.get("cogtwr", __version__)

    def main_table(self) -> pd.DataFrame:
        return next(iter(self.tables.values()))()

    def all_tables(self, without: list[str] | None = None) -> dict[str, pd.DataFrame]:
        """The main table, and each other one that has rows."""
        wanted = (name for name in self.tables if name not in (without or ()))
        main, *others = ((name, self._table(name)) for name in wanted)
        return dict([main, *(pair for pair in others if not pair[1].empty)])

    def _table(self, name: str) -> pd.DataFrame:
        pause()
        return self.tables[name]()

    def too_large_for_excel(self) -> list[str]:
        """The largest tables give way until the rest fit."""
        cells, names = self.cells(), []
        while cells and sum(cells.values()) > excel.MOST_CELLS:
            names.append(max(cells, key=cells.__getitem__))
            del cells[names[-1]]
        return names

    def to_excel(self) -> bytes:
        left_out = self.too_large_for_excel()
        return excel.to_excel(self.all_tables(left_out), left_out, self.about)

    def web_page(self) -> bytes:
        return self.charts().encode()

    def captions(self) -> bytes:
        """Each figure's caption, as plain text and for LaTeX."""
        sheets = (make() for make in self.sheets.values())
        blocks = (f"{s.title}\n\n{s.caption}\n\n\\caption{{{escape(s.caption)}}}\n" for s in sheets)
        return "\n\n".join(blocks).encode()

    def to_zip(self) -> bytes:
        about = {"format": EXPORT_FORMAT, "versions": self.versions, **self.about}
        members = {
            **self.files(),
            "versions.json": json.dumps(about, indent=2).encode(),
            "charts.html": self.web_page(),
            **({"reproduce.py": self.code.encode()} if self.code else {}),
            **({"captions.txt": self.captions()} if self.sheets else {}),
            "citation.bib": citation.bibtex(self.version).encode(),
            "citation.txt": f"{citation.software_line(self.version)}\n".encode(),
        }
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in self.tables:
                self._add_table(archive, name)
            for name, data in members.items():
                archive.writestr(name, data)
        return buffer.getvalue()

    def _add_table(self, archive: zipfile.ZipFile, name: str) -> None:
        """Only the main table is written if it has no rows."""
        pieces = self.pieces[name]() if name in self.pieces else [self._table(name)]
        wanted = (x for x in pieces if len(x) or name == next(iter(self.tables)))
        if (first := next(wanted, None)) is None:
            return
        entry = zipfile.ZipInfo(f"{name}.csv", time.localtime()[:6])
        entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o600 << 16
        with archive.open(entry, "w", force_zip64=name in self.pieces) as file:
            file.write(to_csv(first))
            for piece in wanted:
                pause()
                file.write(csv_rows(piece))


def _pictures(export: Export, in_colour: bool = True) -> bytes:
    return to_pgfplots((make() for make in export.sheets.values()), in_colour)


class Format(NamedTuple):
    label: str
    suffix: str
    write: Callable[[Export], bytes]


# Each is one file. A print format, in contrast, gives a file for each figure.
FORMATS = {
    "csv": Format("CSV", ".csv", lambda export: tables.to_csv(export.main_table())),
    "xlsx": Format("Excel", ".xlsx", Export.to_excel),
    "mat": Format("MATLAB", ".mat", lambda export: tables.to_mat(export.main_table())),
    "latex": Format(
        "LaTeX table", ".tex", lambda export: latex.to_latex(export.main_table(), export.notes)
    ),
    "pgfplots": Format("pgfplots", "_plot.tex", _pictures),
    "zip": Format("Everything, as a zip", ".zip", Export.to_zip),
}
ALL_FORMATS = (*FORMATS, *PRINT_FORMATS)


def files_of(
    export: Export, stem: str, formats: Iterable[str], page: Page
) -> dict[str, Callable[[], bytes]]:
    """Each file's name, and how to make it. Figures bring their captions."""
    files: dict[str, Callable[[], bytes]] = {}
    for name in formats:
        if name == "pgfplots":
            pictures = partial(_pictures, export, page.colour)
            files |= {stem + FORMATS[name].suffix: pictures} if export.sheets else {}
        elif name in FORMATS:
            files[stem + FORMATS[name].suffix] = partial(FORMATS[name].write, export)
        else:
            for part, make in export.sheets.items():
                files[f"{figure_stem(stem, part)}.{name}"] = partial(printed, make, page, name)
                files[f"{stem}_captions.txt"] = export.captions
    return files


def figure_stem(stem: str, part: str) -> str:
    return "_".join([stem, *re.findall(r"\w+", part.lower().replace("'", ""))])


def printed(make: Callable[[], Sheet], page: Page, kind: str, dpi: int = 600) -> bytes:
    return printer().print_file(make(), page, kind, dpi)
