"""The Metabolomics Workbench's data table: a row for each sample, whose `Class` holds all its factors."""

from dataclasses import replace

from metabolomics.dataset.model import Dataset
from metabolomics.options import Reading
from metabolomics.readers.parts.factors import factor_table
from metabolomics.readers.parts.headers import Header, find_header, header_at, the_header
from metabolomics.readers.parts.matrix import read_matrix
from metabolomics.tables import Grid


def _is_header(header: Header) -> bool:
    return header.words[:2] == ["samples", "class"]


def recognises(grid: Grid) -> bool:
    header = find_header(grid, _is_header)
    classes = [] if header is None else [cell for cell in grid.column(1)[header.row + 1 :] if cell]
    return bool(classes) and all(":" in cell for cell in classes)


def read(grid: Grid, options: Reading) -> Dataset:
    top, turned = the_header(grid, _is_header).row, grid.turned()
    rows = grid.rows_below(top).tolist()
    dataset = read_matrix(turned, header_at(turned, 0), rows, [top], options)
    samples = dataset.samples.rename(columns={"sample": "Samples"})
    factors = factor_table(samples.iloc[:, 1])
    return replace(dataset, samples=samples.assign(**factors))
