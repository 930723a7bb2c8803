"""XCMS's peak tables, also with CAMERA's columns. A diffreport's own statistics are read as ready results."""

import numpy as np

from metabolomics.dataset.model import Dataset
from metabolomics.dataset.vocabulary import is_annotation
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.matrix import added_names, named_by_peak, read_matrix, value_columns
from metabolomics.tables import Grid

_MARKS = ["mzmin", "mzmax", "rtmin", "rtmax"]
_OTHERS = [
    "npeaks",
    "isotopes",
    "adduct",
    "pcgroup",
    "peakidx",
    "ms_level",
    "metlin",
    "maxint",
    "featureidx",
    "peakgroup",
]


def _is_header(header: Header) -> bool:
    is_of_single_peaks = header.has("into", "maxo")  # that table is a long one
    return len(header.find_all(_MARKS)) == len(_MARKS) and not is_of_single_peaks


def recognises(grid: Grid) -> bool:
    return find_header(grid, _is_header) is not None


def read(grid: Grid, options: Reading) -> Dataset:
    header = the_header(grid, _is_header)
    fixed = header.find_all(_OTHERS) + _class_counts(grid, header)
    after = range(max(header.find_all(_MARKS)) + 1, grid.width)
    candidates = [column for column in after if column not in fixed and not is_annotation(header.cells[column])]
    columns = value_columns(grid, header, candidates)
    has_row_names = not header.cells[0] and grid.is_word[header.row + 1 :, 0].any()
    names = added_names(grid, header, columns) + header.find_all(["name"])
    if has_row_names:
        names.append(0)
    dataset = read_matrix(grid, header, columns, list(dict.fromkeys(names)), options)
    mass, time = header.find("mzmed", "mz", "mzmin"), header.find("rtmed", "rt", "rtmin")
    return named_by_peak(dataset, header, mass, time)


def _class_counts(grid: Grid, header: Header) -> list[int]:
    """After `npeaks` come the numbers of peaks in each class of samples, headed by the class."""
    total = header.find("npeaks")
    if total is None:
        return []
    values = grid.plain[header.row + 1 :][grid.is_number[header.row + 1 :, total]]
    is_count = ((values == np.round(values)) & (values <= values[:, [total]])).all(axis=0)
    run = np.logical_and.accumulate(is_count[total + 1 :])
    return (total + 1 + np.flatnonzero(run)).tolist()
