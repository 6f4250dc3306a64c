"""The formats of an export, and the files that each gives."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from cogtwr.charts.bundles.export import Export
from cogtwr.charts.described.chart import Sheet
from cogtwr.charts.draw.page import PRINT_FORMATS, Page
from cogtwr.charts.draw.pgfplots import to_pgfplots
from cogtwr.files.exports import latex, tables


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
    from cogtwr.charts.draw.printed import print_file  # slow to load

    return print_file(make(), page, kind, dpi)
