"""Thermo TraceFinder's results: a line for each compound, peak and file."""

from metabolomics.dataset import standards
from metabolomics.dataset.model import Dataset
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.records import Records, pivot
from metabolomics.tables import Grid

_PREFERRED = ["Area", "Total Area", "Response Ratio", "Calculated Amt", "Height"]
_MARKS = ["Peak Label", "Batch Order", "Actual RT", "RT Delta", "Calculated Amt", "m/z (Expected)", "Integration Mode"]


def _is_header(header: Header) -> bool:
    return header.has("Compound") and header.has("Filename") and header.has(*_MARKS)


def recognises(grid: Grid) -> bool:
    return find_header(grid, _is_header) is not None


def read(grid: Grid, options: Reading) -> Dataset:
    """Internal standards are marked in `Type`, by which they are left out of any table."""
    records = Records.of(grid, the_header(grid, _is_header), options)
    dataset = pivot(records, records.find("Compound"), records.find("Filename"), _PREFERRED, options)
    label = records.find("Peak Label")
    if label in dataset.metabolites:
        dataset = dataset.without_metabolites(dataset.metabolites[label].str.contains(r"C\d"), "confirming ions")
    return standards.without_named(dataset)
