"""Is every row and column that holds numbers either used or reported?"""

from dataclasses import replace

import numpy as np

from metabolomics.dataset.model import Coverage, Dataset
from metabolomics.errors import UserError

_FULL_ROW = 0.5  # of the value columns: with as many numbers, a row looks like measurements
_LEAST_NUMBERS = 4


def account_for_the_rest(dataset: Dataset) -> Dataset:
    """Report stray numbers that the reader passed over, and refuse if they could be measurements."""
    places = []
    for coverage in dataset.coverage:
        grid = coverage.grid
        is_other_row = ~np.isin(np.arange(grid.height), coverage.rows)
        is_other_column = ~np.isin(np.arange(grid.width), coverage.columns)
        is_stray = np.zeros(grid.kinds.shape, bool)
        is_stray[is_other_row] = grid.is_number[is_other_row]
        is_stray[:, is_other_column] = grid.is_number[:, is_other_column]
        _refuse_measurements(coverage, is_stray)
        places += _places(coverage, is_stray)
    return replace(dataset.noting("numbers outside the table", places), coverage=())


def _refuse_measurements(coverage: Coverage, is_stray: np.ndarray) -> None:
    rows = np.flatnonzero(is_stray.any(axis=1))
    counts = is_stray[np.ix_(rows, coverage.value_columns)].sum(axis=1)
    full = rows[counts >= max(_LEAST_NUMBERS, _FULL_ROW * len(coverage.value_columns))]
    if len(full):
        column = coverage.value_columns[is_stray[full[0], coverage.value_columns].argmax()]
        raise UserError(
            f"{coverage.grid.place(full[0], column)} begins a line of numbers that does not belong to the table. "
            "Give each table a file or a sheet of its own, or set `format: generic`."
        )


def _places(coverage: Coverage, is_stray: np.ndarray) -> list[str]:
    """Whole columns where the table's rows run through them, and rows otherwise."""
    row_word, column_word = ("column", "row") if coverage.grid.is_turned else ("row", "column")
    columns = np.flatnonzero(is_stray[coverage.rows].any(axis=0))
    rows = np.setdiff1d(np.flatnonzero(is_stray.any(axis=1)), coverage.rows)
    return [f"{row_word} {row + 1}" for row in rows] + [f"{column_word} {column + 1}" for column in columns]
