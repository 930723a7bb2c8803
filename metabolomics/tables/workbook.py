"""Excel workbooks (xlsx and xls)."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any, NamedTuple

from metabolomics.errors import UserError
from metabolomics.tables.grid import Grid, check_size
from metabolomics.tables.packed import ZIP_MARK, File, first_bytes

MAX_UNPACKED_BYTES = 3_000_000_000
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')


class _Merged(NamedTuple):
    """A range of merged cells, with the label that its first one holds."""

    last_row: int
    columns: range
    label: str


def is_workbook(path: File) -> bool:
    """Whether a file begins as a workbook does, whatever its extension."""
    return first_bytes(path, len(ZIP_MARK)) in (ZIP_MARK, _XLS_MARK)


def read_workbook(path: File) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    grids = []
    try:
        if first_bytes(path, len(ZIP_MARK)) == ZIP_MARK:
            _check_unpacked(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            if sheet.start is not None:
                grids.append(Grid.of(_rows(sheet), str(path), name))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise UserError(
            f"{path} is no readable workbook ({error}). Save it again as xlsx, without a password."
        ) from None
    return grids


def _rows(sheet: Any) -> Iterator[list[str]]:
    """A label merged over its samples belongs to each; a title merged from the edge does not."""
    edge = sheet.start[1]  # the sheet's rows begin at its first filled column
    merged_from: dict[int, list[tuple[int, int, int]]] = {}
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
        if left > edge or left == right:
            merged_from.setdefault(top, []).append((bottom, left, right))
    open_ranges: list[_Merged] = []
    for number, cells in enumerate(sheet.iter_rows()):
        row = [""] * edge + [_text(cell) for cell in cells]
        for bottom, left, right in merged_from.get(number, []):
            if left < len(row):
                open_ranges.append(_Merged(bottom, range(left, min(right + 1, len(row))), row[left]))
        open_ranges = [merged for merged in open_ranges if merged.last_row >= number]
        for merged in open_ranges:
            for column in merged.columns:
                row[column] = merged.label
        yield row


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime) else str(cell)


def _check_unpacked(path: File) -> None:
    with path.open("rb") as file, zipfile.ZipFile(file) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
            raise UserError(
                f"{path} unpacks to {size // 10**6} MB; the limit is {MAX_UNPACKED_BYTES // 10**6} MB. "
                "Save the data sheet alone, as CSV."
            )
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    _check_span(sheet, path)


def _check_span(sheet: IO[bytes], path: File) -> None:
    """A sheet is read as a full rectangle, so one far-off cell in a small file could take all memory."""
    rows = columns = 0
    while chunk := sheet.read(1 << 22):
        if found := _FILLED_CELL.findall(chunk):
            _, last_row = found[-1]
            rows = max(rows, int(last_row))
            columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
            check_size(rows, columns, path)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
