"""Tables as CSV and MATLAB files. Text stays text, and numbers keep their digits."""

import re

import numpy as np
import pandas as pd

from cogtwr.arrays import Array
from cogtwr.files.channels import writing

_FORMULA_START = re.compile(r"^(?=[=+\-@\t\r])")


def to_csv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front.

    Excel reads UTF-8 only after a byte-order mark, so a file that goes beyond ASCII has one.
    """
    content = _guarded(table).to_csv(index=False, lineterminator="\n")
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def csv_rows(table: pd.DataFrame) -> bytes:
    """More rows for a file that `to_csv` began."""
    return _guarded(table).to_csv(index=False, header=False, lineterminator="\n").encode()


def _guarded(table: pd.DataFrame) -> pd.DataFrame:
    safe = {}
    for name, column in table.select_dtypes(exclude=["number", "bool"]).items():
        risky = (x for x in column.unique() if isinstance(x, str) and _FORMULA_START.match(x))
        if found := {text: f"'{text}" for text in risky}:
            safe[name] = column.replace(found)
    return table.assign(**safe)


def to_npz(table: pd.DataFrame) -> bytes:
    """An array for each column. Text is NumPy's own, which loads without pickle."""
    columns: dict[str, Array] = {
        name: column.to_numpy() if pd.api.types.is_numeric_dtype(column) else column.to_numpy(str)
        for name, column in table.items()
    }
    return writing.to_npz(columns)


def to_mat(table: pd.DataFrame) -> bytes:
    """A column vector of doubles for each column of numbers, and a cell array for text."""
    return writing.to_mat(
        {
            name: column.to_numpy(float)
            if pd.api.types.is_numeric_dtype(column)
            else np.array(column.fillna("").tolist(), dtype=object)
            for name, column in table.items()
        }
    )
