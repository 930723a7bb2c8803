"""Delimited text, in whatever encoding and with whatever separator it was saved."""

import codecs
import csv
import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from metabolomics.errors import UserError
from metabolomics.tables.grid import Grid, check_size

log = logging.getLogger(__name__)

NO_SEPARATOR = "\x1f"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DECLARED_SEPARATOR = re.compile(r"\"?sep=(.)\"?\s*")
csv.field_size_limit(10_000_000)  # MS-DIAL puts whole spectra in a cell


def encoding_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
        if marked := next((name for mark, name in _MARKS if start.startswith(mark)), None):
            return marked
        for name, zeros, others in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
            if zeros.count(0) > 0.7 * len(zeros) and 0 not in others:
                return name
        if 0 in start or start.startswith((b"%PDF", b"\x1f\x8b")):
            raise UserError(f"{path} is neither text nor a workbook. Unpack it, or export the table as CSV or xlsx.")
        file.seek(0)
        for number, line in enumerate(file, 1):
            try:
                line.decode()
            except UnicodeDecodeError as error:
                excerpt = line[max(0, error.start - 10) : error.start + 10].decode("cp1252", "replace").strip()
                log.info("%s, line %d, is read as %r.", path, number, excerpt)
                log.warning(
                    "%s is not UTF-8 and is read as Windows-1252. If names look wrong, save it as UTF-8.", path.name
                )
                break
    return "utf-8-sig"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that one stray byte does not garble a UTF-8 file."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("as_windows_1252", _as_windows_1252)


def open_text(path: Path) -> TextIO:
    return path.open(encoding=encoding_of(path), errors="as_windows_1252")


def separator_of(lines: list[str]) -> str:
    """The sign that splits most lines, and most evenly."""
    lines = [line for line in lines if line.strip()]
    if lines and (declared := _DECLARED_SEPARATOR.fullmatch(lines[0])):
        return declared[1]
    lines = [line for line in lines if not line.startswith("#")] or lines
    evenness: dict[str, int] = {}
    for sign in "\t;,| ":
        lengths = [len(row) for row in csv.reader(lines, delimiter=sign, skipinitialspace=sign != "\t")]
        split = [length for length in lengths if length > 1]
        if sign == "\t" and len(split) > 0.6 * len(lengths):
            return sign
        if split and 2 * len(split) >= len(lengths) and (sign != " " or (not evenness and len(set(lengths)) == 1)):
            evenness[sign] = Counter(split).most_common(1)[0][1]
    return max(evenness, key=evenness.__getitem__, default=NO_SEPARATOR)


def read_delimited(path: Path, separator: str | None = None) -> Grid:
    lengths: list[int] = []

    def rows(file: TextIO, sign: str) -> Iterator[list[str]]:
        reader = csv.reader(file, delimiter=sign, skipinitialspace=sign != "\t")
        line = 0
        for row in reader:
            # Two lines may be a wrapped header; more are rows that a stray quote has swallowed.
            if reader.line_num - line > 1 and any(_swallowed_rows(cell, sign) for cell in row):
                raise UserError(f"{path}, line {line + 1}: a quotation mark is never closed. Close or remove it.")
            line = reader.line_num
            row = [] if line == 1 and _DECLARED_SEPARATOR.fullmatch(sign.join(row)) else row
            lengths.append(len(row))
            yield row

    try:
        with open_text(path) as file:
            start = list(islice(file, 60))
            separator = separator or separator_of(start)
            check_size(_line_count(path), min((line.count(separator) for line in start[30:]), default=0), path)
            file.seek(0)
            grid = Grid.of(rows(file, separator), str(path), separator=separator)
    except csv.Error as error:
        raise UserError(f"{path}, row {len(lengths) + 1}: {error}. Save the table again as CSV or xlsx.") from None
    _align(grid, lengths)
    return grid


def _line_count(path: Path) -> int:
    with path.open("rb") as file:
        return sum(chunk.count(b"\n") for chunk in iter(lambda: file.read(1 << 22), b""))


def _swallowed_rows(cell: str, separator: str) -> bool:
    return sum(separator in line for line in cell.split("\n")[1:]) > 1 or (separator in cell and cell.endswith("\n"))


def _align(grid: Grid, lengths: list[int]) -> None:
    """Where all other rows have one length, a row of another has its cells under the wrong headers."""
    filled = grid.cells != ""
    rows = [row for row, length in enumerate(lengths) if length > 1 and filled[row].any()]
    if len(rows) < 2:
        return
    usual, count = Counter(lengths[row] for row in reversed(rows)).most_common(1)[0]
    first = next(row for row in rows if lengths[row] == usual)
    odd = [row for row in rows if row > first and lengths[row] != usual]
    if len(odd) > max(1, 0.1 * count):
        return  # saved without its trailing blanks
    if filled[:first].any():
        header = int(np.flatnonzero(filled[:first].any(axis=1))[-1])
        is_data = any(re.fullmatch(r"[\d.,eE+\-]*\d", cell) for cell in grid.cells[first])
        is_data |= bool(((grid.cells[first + 1 : first + 9] == grid.cells[first]) & filled[first]).any())
        if is_data and lengths[header] == usual - 1 and filled[first:, usual - 1].any():
            grid.cells[header, :usual] = ["", *grid.cells[header, : usual - 1]]  # R writes no header over row names
        elif is_data and lengths[header] > usual and grid.separator == ",":
            odd.insert(0, header)
    for row in odd:
        if grid.separator == "," and filled[row, usual:].any():
            raise UserError(
                f"{grid.file}, row {row + 1} has {lengths[row]} cells where the others have {usual}. "
                "Put quotation marks around cells that hold a comma."
            )
        if lengths[row] < usual:
            log.warning(
                "%s, row %d, ends early, after %d of %d cells; the rest count as blank. Is the file whole?",
                Path(grid.file).name,
                row + 1,
                lengths[row],
                usual,
            )
