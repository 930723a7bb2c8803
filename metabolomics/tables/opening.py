"""Delimited text and workbooks as grids of text cells. Every table that users give comes in here."""

from pathlib import Path

from metabolomics.errors import UserError
from metabolomics.tables.delimited import read_delimited
from metabolomics.tables.grid import Grid
from metabolomics.tables.workbook import is_workbook, read_workbook

MAX_BYTES = 1_000_000_000


def check_file(path: Path) -> None:
    if not path.is_file():
        raise UserError(f"{path}: no such file. Check the path.")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise UserError(
            f"{path} has {size // 10**6} MB; the limit is {MAX_BYTES // 10**6} MB. Keep only what you need."
        )


def read_grids(path: Path) -> list[Grid]:
    """A grid for each sheet that is not empty. The content decides the format; the extension does not."""
    check_file(path)
    grids = read_workbook(path) if is_workbook(path) else [read_delimited(path)]
    if not (grids := [grid for grid in grids if (grid.cells != "").any()]):
        raise UserError(f"{path} is empty. Give a table with a header row.")
    return grids
