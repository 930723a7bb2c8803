"""Excel workbooks (xlsx and xls)."""

import re
import zipfile
import zlib
from datetime import datetime
from pathlib import Path

from metabolomics.errors import UserError
from metabolomics.tables.grid import Grid, check_size

MAX_UNPACKED_BYTES = 3_000_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(path: Path) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    grids = []
    try:
        if zipfile.is_zipfile(path):
            _check_unpacked(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            if sheet.start is None:
                continue
            margin = [""] * sheet.start[1]  # the rows begin at the first filled column
            grid = Grid.of((margin + [_text(cell) for cell in row] for row in sheet.iter_rows()), str(path), name)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
                # A label merged over its samples belongs to each; a title merged from the edge does not.
                if (left > sheet.start[1] or left == right) and top < len(grid.cells) and left < grid.cells.shape[1]:
                    grid.cells[top : bottom + 1, left : right + 1] = grid.cells[top, left]
            grids.append(grid)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise UserError(
            f"{path} is no readable workbook ({error}). Save it again as xlsx, without a password."
        ) from None
    return grids


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime) else str(cell)


def _check_unpacked(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
            raise UserError(
                f"{path} unpacks to {size // 10**6} MB; the limit is {MAX_UNPACKED_BYTES // 10**6} MB. "
                "Save the data sheet alone, as CSV."
            )
        # A sheet is read as a full rectangle, so one far-off cell in a small file could take all memory.
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                rows = columns = 0
                with archive.open(name) as sheet:
                    while chunk := sheet.read(1 << 22):
                        if found := _FILLED_CELL.findall(chunk):
                            rows = max(rows, int(found[-1][1]))
                            columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
                            check_size(rows, columns, path)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
