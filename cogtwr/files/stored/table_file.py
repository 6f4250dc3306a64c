"""Reading a results.csv back, for when the table is all that was kept."""

import math
from dataclasses import replace

import pandas as pd

from cogtwr.errors import InputError, check_name, quoted
from cogtwr.files.source import Source, decode_text, read_bytes
from cogtwr.files.text_table import is_number, parse_number, read_text_table, split_line
from cogtwr.precoding.strategies import check_strategy_name, names_here
from cogtwr.study.metrics import CUT_SET_COLUMNS, ENDS, METRICS, OUTAGE, POWER_SHARE, SU_RATE
from cogtwr.study.scenario import FIELDS, NUMERIC
from cogtwr.study.study import MAX_STRATEGIES
from cogtwr.study.tables import OWN_COLUMN, RARE_OUTAGE_COLUMNS

_NEEDED = ["strategy", "trials", "unsolved"]
_NEEDED += [metric.column + end for metric in (SU_RATE, OUTAGE, POWER_SHARE) for end in ENDS]
_TEXT = ("strategy", "stopped_by", "outage_estimator")
_BESIDE_METRICS = {*_NEEDED, *_TEXT, *FIELDS, *RARE_OUTAGE_COLUMNS, "outages", "outage_exact"}
_BESIDE_METRICS |= {OWN_COLUMN, "outage_direct", "outage_direct_best", *CUT_SET_COLUMNS}


def read_table(source: Source, max_bytes: int) -> pd.DataFrame:
    """The table with its swept fields first, whatever order the file has, and without remarks."""
    text = read_text_table(decode_text(read_bytes(source, max_bytes)))
    header = [name.lower() for name in text.header or ()]
    # Any other column is somebody's remarks.
    known = _BESIDE_METRICS.union(*(metric.columns for metric in METRICS.values()))
    if "source" in header:  # a choice after it says how an export's pins differ, and is no axis
        known -= set(header[header.index("source") :]) & (FIELDS.keys() - NUMERIC)
    columns = [index for index, name in enumerate(header) if name in known]
    names = [header[index] for index in columns]
    if wrong := [name for name in _NEEDED + names if names.count(name) != 1]:
        raise InputError(f"This is not a cogtwr results table: it needs one column {wrong[0]}.")
    lines = [line for line in text.lines if _is_result(split_line(line[1], text.delimiter), header)]
    table = pd.DataFrame(
        _row(line, dict(zip(names, cells, strict=True)))
        for line, cells in replace(text, lines=lines).rows(columns)
    )
    axes = [name for name in names if name in FIELDS]
    if table.empty or len(axes) > 3:
        raise InputError("A table needs rows, and at most three swept fields.")
    table = table[list(dict.fromkeys([*axes, "strategy", *names]))]
    if table["strategy"].nunique() > MAX_STRATEGIES or table.duplicated([*axes, "strategy"]).any():
        others = [quoted(name) for name in header if name and name not in known]
        raise InputError(
            f"A table has each point once, for at most {MAX_STRATEGIES} strategies."
            + f" These columns are not scenario fields: {', '.join(others[:5])}." * bool(others)
        )
    if OWN_COLUMN in table:
        own = set(table["strategy"][table.pop(OWN_COLUMN) == 1])
        here = names_here(list(table["strategy"].unique()), own)
        table["strategy"] = table["strategy"].map(here)
    for name in table.columns.intersection(["antennas", "trials", "outages", "unsolved"]):
        table[name] = pd.to_numeric(table[name], downcast="integer")
    return table


def _choice(line: int, name: str, cell: str) -> object:
    choices = {str(choice).lower(): choice for choice in FIELDS[name].choices}
    try:
        return choices[check_name(name, cell.lower(), choices)]
    except InputError as error:
        raise InputError(f"Line {line}: {error}") from None


def _is_result(cells: list[str], header: list[str]) -> bool:
    """False for a line of remarks, and for the pins and curves that an export lists as well."""
    if dict(zip(header, cells, strict=False)).get("source") in ("pinned", "added"):
        return False
    return sum(map(bool, cells)) > 3 or any(map(is_number, cells))


def _row(line: int, cells: dict[str, str]) -> dict[str, object]:
    check_strategy_name(cells["strategy"])
    row: dict[str, object] = dict(cells)
    for name in (name for name in cells if name not in _TEXT):
        if name in FIELDS and FIELDS[name].choices:
            row[name] = _choice(line, name, cells[name])
            continue
        if (number := parse_number(cells[name])) is None or number.imag:
            raise InputError(
                f"Line {line}: {name} is {quoted(cells[name])}, which is not a number."
            )
        if name in FIELDS and math.isnan(number.real):
            raise InputError(f"Line {line}: {name} is swept, but has no value. Fill it in.")
        row[name] = number.real
    return row
