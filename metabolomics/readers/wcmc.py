"""The West Coast Metabolomics Center's reports: the samples are described above a header that does not name them."""

from dataclasses import replace

import numpy as np

from metabolomics.dataset.model import Dataset
from metabolomics.dataset.vocabulary import is_quantity
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.layout import with_id_first
from metabolomics.readers.parts.matrix import read_matrix
from metabolomics.tables import Grid

_NAMES = ["BinBase name", "Annotation", "Metabolite name", "name"]
_LEAST_FACT_ROWS = 2
_LEAST_FACT_CELLS = 3  # a label and two samples; a title has fewer


def _is_header(header: Header) -> bool:
    is_lc_ms = header.has("Identifier") and header.has(*_NAMES) and header.has("InChI Key", "InChIKey", "m/z")
    return header.has("BinBase name") or is_lc_ms


def _label_column(grid: Grid, header: Header) -> int | None:
    """The column in which the rows above the header begin."""
    above = grid.filled[: header.row]
    starts = above.argmax(axis=1)[above.sum(axis=1) >= _LEAST_FACT_CELLS]
    starts = starts[starts > 0]
    return int(np.bincount(starts).argmax()) if len(starts) >= _LEAST_FACT_ROWS else None


def recognises(grid: Grid) -> bool:
    header = find_header(grid, _is_header)
    return header is not None and _label_column(grid, header) is not None


def read(grid: Grid, options: Reading) -> Dataset:
    header = the_header(grid, _is_header)
    labels = _label_column(grid, header)
    assert labels is not None
    is_described = grid.filled[: header.row].any(axis=0) & grid.is_number[header.row + 1 :].any(axis=0)
    columns = [column for column in np.flatnonzero(is_described).tolist() if column > labels]
    dataset = read_matrix(grid, header, columns, header.find_all(_NAMES)[:1] + header.find_all(["Identifier"]), options)
    headers = dataset.samples["sample"].unique()
    if len(headers) > 1:
        return replace(dataset, samples=with_id_first(dataset.samples))
    # One header over all samples does not name them, though it may say what is measured.
    quantity = headers[0] if is_quantity(headers[0]) else ""
    samples = with_id_first(dataset.samples.drop(columns="sample"))
    return replace(dataset, samples=samples, quantity=quantity)
