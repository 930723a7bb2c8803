"""MS-DIAL's alignment results: the samples' class, type, order and batch stand above the header."""

import numpy as np

from metabolomics.dataset.model import Dataset
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.matrix import read_matrix
from metabolomics.tables import Grid


def _is_header(header: Header) -> bool:
    return header.has("Alignment ID") and header.has("Metabolite name")


def _is_class_row(header: Header) -> bool:
    return next(filter(None, header.cells)) == "Class"


def recognises(grid: Grid) -> bool:
    header, classes = find_header(grid, _is_header), find_header(grid, _is_class_row)
    return header is not None and classes is not None and classes.row < header.row


def read(grid: Grid, options: Reading) -> Dataset:
    """The columns of each class's average and SD come last, and the checks leave them out."""
    header, classes = the_header(grid, _is_header), the_header(grid, _is_class_row)
    first = classes.cells.index("Class") + 1
    is_sample = grid.filled[header.row, first:] & grid.filled[classes.row : header.row, first:].any(axis=0)
    columns = (first + np.flatnonzero(is_sample)).tolist()
    return read_matrix(grid, header, columns, header.find_all(["Metabolite name"]), options)
