"""The Grid type."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from metabolomics.errors import UserError

MAX_CELLS = 100_000_000
TEXT = np.dtypes.StringDType()  # 16 bytes a cell, a quarter of what Python's strings take

_PADDING = " \t\r\n\u00a0\u2009\u202f\u200b\ufeff"
# Apostrophes already before such a sign get one more, so that reading gives back what was written.
_FORMULA_START = re.compile(r"^(?='*[=+\-@])")


@dataclass(frozen=True, eq=False)
class Grid:
    """Trimmed text cells. Empty rows stay, so that row numbers are the file's."""

    cells: np.ndarray
    file: str
    sheet: str = ""
    separator: str = ""  # none in a workbook

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], file: str, sheet: str = "", separator: str = "") -> "Grid":
        packed = [np.array([cell.strip(_PADDING) for cell in row], TEXT) for row in rows]
        width = max(map(len, packed), default=0)
        check_size(len(packed), width, file)
        cells = np.empty((len(packed), width), TEXT)
        while packed:
            row = packed.pop()
            cells[len(packed), : len(row)] = row
        return cls(cells, file, sheet, separator)

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file

    def place(self, row: int, column: int) -> str:
        return f"{self.source}, row {row + 1}, column {column + 1}"


def check_size(rows: int, columns: int, file: object) -> None:
    if rows * columns > MAX_CELLS:
        raise UserError(
            f"{file} spans {rows:,} rows and {columns:,} columns; the limit is {MAX_CELLS:,} cells. "
            "Delete stray cells, or keep only the samples that you compare."
        )


def guard(text: str) -> str:
    """Keep a spreadsheet from running the text as a formula."""
    return _FORMULA_START.sub("'", text)


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text
