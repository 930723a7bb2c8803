"""Waters TargetLynx's and QuanLynx's summary reports: a small table for each compound, or for each sample."""

import re
from itertools import pairwise

import numpy as np

from metabolomics.dataset import standards
from metabolomics.dataset.model import Dataset
from metabolomics.errors import UserError
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import header_at
from metabolomics.readers.parts.records import Records, Section, pivot
from metabolomics.tables import Grid

_PREFERRED = ["Area", "Response", "Conc.", "Height"]
_COMPOUND_TITLE = re.compile(r"Compound (?P<block>\d+): +(?P<Compound>.+)")
_SAMPLE_TITLE = re.compile(r"Sample Name: +(?P<Sample>.+?)( +Sample ID:.*)?")
_DEEPEST_TITLE = 30
_MOST_ROWS_TO_HEADER = 3


def _title(cell: str) -> dict[str, str] | None:
    match = _COMPOUND_TITLE.fullmatch(cell) or _SAMPLE_TITLE.fullmatch(cell)
    return match.groupdict() if match else None


def _is_title_row(grid: Grid) -> np.ndarray:
    return grid.is_word[:, 0] & (grid.filled.sum(axis=1) == 1)


def recognises(grid: Grid) -> bool:
    for row in np.flatnonzero(_is_title_row(grid)[:_DEEPEST_TITLE]).tolist():
        if _title(grid.text([row], [0])[0, 0]):
            below = grid.rows_below(row)
            is_near = len(below) > 0 and below[0] - row <= _MOST_ROWS_TO_HEADER
            return is_near and header_at(grid, below[0]).has("Name", "Sample Text")
    return False


def read(grid: Grid, options: Reading) -> Dataset:
    first_cells, is_title_row = grid.column(0), _is_title_row(grid)
    titles = {row: title for row in np.flatnonzero(is_title_row).tolist() if (title := _title(first_cells[row]))}
    is_line = grid.filled.any(axis=1) & ~is_title_row
    sections = []
    for start, end in pairwise([*titles, grid.height]):
        rows = start + np.flatnonzero(is_line[start:end])
        if not len(rows) or not header_at(grid, rows[0]).has("Name", "Sample Text"):
            raise UserError(f"{grid.place(start, 0)}: no header follows this title. Export the summary again.")
        sections.append(Section(grid, header_at(grid, rows[0]), rows[1:], titles[start]))
    records = Records.of_sections(sections, options)
    if "Compound" in sections[0].title:
        dataset = pivot(records, "Compound", records.find("Name", "Sample Text"), _PREFERRED, options)
    else:
        dataset = pivot(records, "Name", "Sample", _PREFERRED, options)
    return standards.without_named(dataset)
