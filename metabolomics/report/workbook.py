"""A study's tables as one Excel workbook, whose first sheet explains the others."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from metabolomics.files import atomic
from metabolomics.options.declaring import plain_text
from metabolomics.tables.meanings import meaning_of, table_meanings

_MOST_ROWS = 1_048_575  # Excel's, below the header
_NARROWEST, _WIDEST = 9, 45  # letters
_NO_DATE = datetime(2000, 1, 1, tzinfo=UTC)  # so that a rerun gives the same bytes


def write_workbook(path: Path, notes: Sequence[str], tables: Mapping[str, pd.DataFrame]) -> None:
    """`tables` are by the names of their files, which their sheets get too. `notes` open the first sheet."""
    tables = {name: table for name, table in tables.items() if len(table)}
    with atomic(path) as scratch, Workbook(scratch, {"in_memory": True}) as book:
        book.set_properties({"created": _NO_DATE})
        bold = book.add_format({"bold": True})
        _write_about(book, notes, tables, bold)
        for name, table in tables.items():
            _write_table(book.add_worksheet(name), table.head(_MOST_ROWS), bold)


def _write_about(book: Workbook, notes: Sequence[str], tables: Mapping[str, pd.DataFrame], bold: Any) -> None:
    sheet, wrapped = book.add_worksheet("About"), book.add_format({"text_wrap": True, "valign": "top"})
    sheet.set_column(0, 1, 22, wrapped)
    sheet.set_column(2, 2, 110, wrapped)
    lines = [("", "", note) for note in notes]
    for name, table in tables.items():
        cut = f" Only the first {_MOST_ROWS:,} rows fit: see {name}.tsv." if len(table) > _MOST_ROWS else ""
        lines += [("", "", ""), (name, "", table_meanings()[name]["about"] + cut)]
        lines += [("", column, meaning_of(name, column)) for column in table]
    for row, (name, column, text) in enumerate(lines):
        sheet.write_string(row, 0, name, bold)
        sheet.write_string(row, 1, column)
        sheet.write_string(row, 2, plain_text(text).replace("`", "").replace("**", ""))


def _write_table(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    """Each cell is written as what it is, so that no name becomes a formula, a date or a link."""
    for place, (name, cells) in enumerate(table.items()):
        sheet.write_string(0, place, name, bold)
        is_text = not pd.api.types.is_numeric_dtype(cells)
        for row, cell in enumerate(cells.tolist(), start=1):
            if is_text:
                if cell:
                    sheet.write_string(row, place, cell)
            elif math.isfinite(cell):
                sheet.write_number(row, place, cell)
            elif math.isinf(cell):
                sheet.write_string(row, place, str(cell))
        letters = cells.str.len().quantile(0.9) if is_text else 0
        sheet.set_column(place, place, min(_WIDEST, max(_NARROWEST, letters, len(str(name))) + 3))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
