"""Thermo Xcalibur Quan Browser's Excel report: a sheet for each compound, whose name the sheet's title cuts short."""

import numpy as np

from metabolomics.dataset import standards
from metabolomics.dataset.model import Dataset
from metabolomics.errors import UserError
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.records import Records, Section, pivot
from metabolomics.readers.parts.source import Source
from metabolomics.tables import Grid
from metabolomics.tables.workbook import is_workbook

_PREFERRED = ["Area", "Response", "Calc Amt", "Height"]


def _is_title(header: Header) -> bool:
    return header.words[0] == "component name"


def _is_header(header: Header) -> bool:
    return header.words[0] == "filename"


def _is_compound_sheet(grid: Grid) -> bool:
    return find_header(grid, _is_title) is not None and find_header(grid, _is_header) is not None


def recognises(source: Source) -> bool:
    return is_workbook(source.file) and any(map(_is_compound_sheet, source.grids))


def read(source: Source, options: Reading) -> list[Dataset]:
    if options.sheet:
        raise UserError(f"{source} has a sheet for each compound, and all are read. Remove `sheet`.")
    sections = []
    for grid in filter(_is_compound_sheet, source.grids):
        header = the_header(grid, _is_header)
        compound = grid.row(the_header(grid, _is_title).row + 1)[0]
        is_line = grid.is_number[header.row + 1 :].any(axis=1) & grid.filled[header.row + 1 :, 0]
        is_line |= np.logical_and.accumulate(grid.filled[header.row + 1 :, 0])  # a signature follows after a gap
        if compound or is_line.any():  # the report ends with its empty template
            title = {"Component Name": compound or grid.sheet, "block": grid.sheet}
            sections.append(Section(grid, header, header.row + 1 + np.flatnonzero(is_line), title))
    if not any(len(section.rows) for section in sections):
        raise UserError(f"{source} has no results on its compounds' sheets. Export the report again.")
    records = Records.of_sections(sections, options)
    dataset = pivot(records, "Component Name", records.find("Filename"), _PREFERRED, options)
    others = [grid for grid in source.grids if grid not in records.grids]
    with_numbers = [grid.sheet for grid in others if grid.is_number.any()]
    dataset = dataset.noting("sheets with numbers, but not in a compound's form", with_numbers, is_doubtful=True)
    dataset = dataset.noting("sheets without results", [grid.sheet for grid in others if not grid.is_number.any()])
    return [standards.without_named(dataset)]
