"""The numbers of a large table, read by pandas: a Python string for each cell takes three times as long."""

import csv
import io
import warnings
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from metabolomics.tables import numbers

_USUAL_MISSING = ["NA", "NaN", "nan", "N/A", "#N/A", "null", "ND", "<LOD"]
_COLUMNS_AT_ONCE = 64  # few enough to stay in the processor's cache


def classify_rows(rows: list[str], joint: str, kinds: np.ndarray, values: np.ndarray) -> None:
    """Fill `kinds` and `values` as `numbers.classify` would, from rows of cells that are joined by `joint`."""
    table = _parsed(rows, joint, kinds.shape[1])
    for first in range(0, kinds.shape[1], _COLUMNS_AT_ONCE):
        part = slice(first, first + _COLUMNS_AT_ONCE)
        columns = [_numbers_or_nan(column)[1:] for _, column in table.iloc[:, part].items()]
        values[:, part] = np.array(columns).T
    kinds[:] = numbers.NUMBER
    kinds[np.isinf(values)] = numbers.INFINITE
    is_text = np.array([dtype.kind not in "fi" for dtype in table.dtypes])
    for i, row in enumerate(rows):
        is_open = np.isnan(values[i])
        gaps = is_open & ~is_text
        if gaps.any() and (kind := _kind_of_gaps(row, joint, len(gaps))) is not None:
            kinds[i, gaps] = kind
            is_open = is_text
        others = np.flatnonzero(is_open).tolist()
        if others:
            cells = row.split(joint, others[-1] + 1)
            cells += [""] * (others[-1] + 1 - len(cells))
            kinds[i, others], values[i, others] = numbers.classify_texts([cells[j] for j in others])


def _kind_of_gaps(row: str, joint: str, width: int) -> int | None:
    """BLANK or MISSING, if the row shows without being split that all its gaps are of one kind."""
    if not any(word[0] in row and word in row for word in _USUAL_MISSING):
        return numbers.BLANK
    has_blanks = joint + joint in f"{joint}{row}{joint}" or row.count(joint) < width - 1
    return None if has_blanks else numbers.MISSING


def _numbers_or_nan(column: pd.Series) -> np.ndarray:
    return column.to_numpy(float) if column.dtype.kind in "fi" else np.full(len(column), np.nan)


def _parsed(rows: list[str], joint: str, width: int) -> pd.DataFrame:
    """The rows below a blank one, which tells pandas the width."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        return pd.read_csv(
            _Lines(chain([joint * (width - 1)], rows)),
            sep=joint,
            header=None,
            lineterminator="\n",
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=["", *_USUAL_MISSING],
        )


class _Lines(io.TextIOBase):
    """Hands over a row at a time, so that the table's text is never copied whole."""

    def __init__(self, rows: Iterator[str]) -> None:
        self._rows = rows

    def read(self, size: int | None = -1) -> str:
        row = next(self._rows, None)
        return "" if row is None else row.replace("\n", " ").replace("\0", " ") + "\n"
