"""Progenesis QI's compound measurements: three header rows, for the quantity, the condition and the run."""

from dataclasses import replace

from metabolomics.dataset.labels import filled_forward
from metabolomics.dataset.model import Dataset
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, header_at, the_header
from metabolomics.readers.parts.matrix import Part, read_blocks, unlabelled_fact
from metabolomics.tables import Grid

_PREFERRED = ["Normalised abundance", "Normalized abundance", "Raw abundance"]
_AFTER_THE_RUNS = ["Accepted Compound ID", "Accepted Description", "Accepted ID", "Adducts", "Formula", "Score"]
_ROWS_TO_HEADER = 2


def _is_top(header: Header) -> bool:
    return header.has(*_PREFERRED) and not header.cells[0]


def _header(grid: Grid) -> Header | None:
    top = find_header(grid, _is_top)
    if top is None:
        return None
    rows = range(top.row + 1, min(grid.height, top.row + 1 + _ROWS_TO_HEADER))
    headers = (header_at(grid, row) for row in rows)
    return next((header for header in headers if header.has("Compound")), None)


def recognises(grid: Grid) -> bool:
    return _header(grid) is not None


def read(grid: Grid, options: Reading) -> Dataset:
    top, header = the_header(grid, _is_top), _header(grid)
    assert header is not None
    above = header_at(grid, header.row - 1)
    first = min(top.find_all(_PREFERRED))
    ends = [*header.find_all(_AFTER_THE_RUNS), *top.find_all(["Tags"]), *above.find_all(["Tags"])]
    end = min((column for column in ends if column > first), default=grid.width)
    quantities = filled_forward(top.cells)
    runs = {header.cells[column] for column in range(first, end) if quantities[column] == quantities[first]} - {""}
    parts = {
        column: Part(header.cells[column], quantities[column])
        for column in range(first, end)
        if header.cells[column] in runs
    }
    dataset = read_blocks(
        grid, header, parts, _PREFERRED, header.find_all(["Accepted Description", "Compound"]), options
    )
    upper_headers = [unlabelled_fact(top.row), unlabelled_fact(above.row)]  # written once over each run of columns
    samples = dataset.samples.drop(columns=["sample name", *upper_headers], errors="ignore")
    if above.row > top.row:
        conditions = filled_forward(above.cells)
        samples["Condition"] = [conditions[c] for c, part in parts.items() if part.quantity == dataset.quantity]
    return replace(dataset, samples=samples)
