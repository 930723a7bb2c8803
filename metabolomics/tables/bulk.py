"""The numbers of a large table, read by pandas: a Python string for each cell takes three times as long."""

import csv
import io
import warnings
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from metabolomics.tables import numbers

_USUAL_MISSING = ["NA", "NaN", "nan", "N/A", "#N/A", "null", "ND", "<LOD"]
_ROWS_AT_ONCE = 16
_TEXTS_AT_ONCE = 50_000
_COLUMNS_AT_ONCE = 64  # few enough to stay in the processor's cache


def classify_rows(rows: list[str], joint: str, kinds: np.ndarray, values: np.ndarray) -> None:
    """Fill `kinds` and `values` as `numbers.classify` would, from rows of cells that are joined by `joint`."""
    table = _parsed(rows, joint, kinds.shape[1])
    for first in range(0, kinds.shape[1], _COLUMNS_AT_ONCE):
        part = slice(first, first + _COLUMNS_AT_ONCE)
        columns = [_numbers_or_nan(column)[1:] for _, column in table.iloc[:, part].items()]
        values[:, part] = np.array(columns).T
    is_text = np.array([dtype.kind not in "fi" for dtype in table.dtypes])
    kinds[:] = numbers.NUMBER
    is_gap = ~np.isfinite(values) & ~is_text
    for i in np.flatnonzero(is_gap.any(axis=1)).tolist():
        kind = None if np.isinf(values[i]).any() else _kind_of_gaps(rows[i], int(np.count_nonzero(is_gap[i])))
        if kind is None:
            _classify_cells(rows, joint, slice(i, i + 1), np.flatnonzero(is_gap[i]), kinds, values)
        else:
            kinds[i] += is_gap[i] * np.int8(kind - numbers.NUMBER)  # much faster than through the mask
    if is_text.any():
        rows_at_once = 1 + _TEXTS_AT_ONCE // is_text.sum()
        for first in range(0, len(rows), rows_at_once):
            _classify_cells(rows, joint, slice(first, first + rows_at_once), np.flatnonzero(is_text), kinds, values)


def _classify_cells(
    rows: list[str], joint: str, part: slice, columns: np.ndarray, kinds: np.ndarray, values: np.ndarray
) -> None:
    """One by one, for the cells that pandas has left open."""
    cells = cells_of(rows[part], joint, columns.tolist())
    kinds[part, columns], values[part, columns] = numbers.classify(cells)


def cells_of(rows: list[str], joint: str, columns: list[int]) -> np.ndarray:
    """The text in these columns. A row is split no further than need be."""
    if not columns:
        return np.empty((len(rows), 0), object)
    needed = max(columns) + 1
    found = []
    for row in rows:
        cells = row.split(joint, needed)
        cells += [""] * (needed - len(cells))
        found.append([cells[column] for column in columns])
    return np.array(found, object).reshape(len(rows), len(columns))


def _kind_of_gaps(row: str, count: int) -> int | None:
    """BLANK or MISSING, if the row shows without being split that all its gaps are of one kind."""
    for word in _USUAL_MISSING:
        found = row.count(word) if word[0] in row else 0  # one letter is much faster to look for
        if found:
            return numbers.MISSING if found >= count else None
    return numbers.BLANK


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
    """Hands over a few rows at a time, so that the table's text is never copied whole."""

    def __init__(self, rows: Iterator[str]) -> None:
        self._rows = rows

    def read(self, size: int | None = -1) -> str:
        rows = [row.replace("\n", " ").replace("\0", " ") for row in islice(self._rows, _ROWS_AT_ONCE)]
        return "\n".join([*rows, ""])
