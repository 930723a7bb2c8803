"""Any long table: a line for each metabolite in each sample, as R's tidy tables and Sciex's exports have."""

import re

import numpy as np
import pandas as pd

from metabolomics.dataset import standards, vocabulary
from metabolomics.dataset.model import Dataset
from metabolomics.dataset.vocabulary import CHEMICAL_ENOUGH, all_words, chemical_share, is_quantity, name_rank, words
from metabolomics.errors import UserError
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header
from metabolomics.readers.parts.records import Records, pivot
from metabolomics.tables import Grid

# Most wanted first.
_VALUES = [
    re.compile(form)
    for form in (
        r"norm(ali[sz]ed)? (peak )?(area|intensity|abundance|value)",
        r"peak area top|into",
        r"(peak |total |raw )?area",
        r"(peak |raw )?(intensity|abundance|height|response|signal|counts?)",
        r"(calc(ulated)? |final )?conc(entration)?|amount|quantity|level|[numµ]m(ol)?( \w+)?",
        r"values?|measurement|result",
    )
]
_SAMPLES = [
    re.compile(form)
    for form in (
        r"sample( ?(id|name|code))?|samples|analysis id",
        r"((raw |data |original )+)?file ?(name)?|(raw )?data ?file( ?name)?|injection( name)?|run( id| name)?",
        r"replicate( name)?",
        r"(subject|patient|animal|mouse|donor|participant|individual)( ?id)?|id",
    )
]
_OTHER_NAME_HEADERS = re.compile(r"(feature|metabolite|compound|lipid) id|component|variable|key")
_WIDEST = 300  # columns
_LEAST_COLUMNS = 3  # a metabolite, a sample and a value
_LEAST_SAMPLES = 3
_LEAST_FILL = 0.3  # of all pairs of a metabolite and a sample
_LEAST_UNHEADED_NAMES = 4
_LEAST_VARIETY = 0.2  # different values for each line: doses and codes have fewer


def _is_header(header: Header) -> bool:
    return sum(map(bool, header.words)) >= _LEAST_COLUMNS


def recognises(grid: Grid) -> bool:
    header = find_header(grid, _is_header)
    if header is None or grid.width > _WIDEST or not _has_value_column(grid, header):
        return False
    records = Records.of(grid, header, Reading())
    name = _name_column(records)
    return name is not None and _sample_column(records, name) is not None


def read(grid: Grid, options: Reading) -> Dataset:
    header = find_header(grid, _is_header)
    if header is None:
        raise UserError(f"{grid.source} has no header row. A long table needs a metabolite, a sample and a value.")
    records = Records.of(grid, header, options)
    name = options.columns.get("name") or _name_column(records)
    sample = _sample_column(records, name) if name is not None and name in records.table else None
    preferred = _value_columns(records.numeric) or _only(_measured_columns(grid, header))
    dataset = pivot(records, name, sample, preferred or ["Area", "Concentration", "Value"], options)
    return standards.without_heavier(standards.without_named(standards.without_marked(dataset)))


def _only(headers: list[str]) -> list[str]:
    return headers if len(headers) == 1 else []


def _value_columns(headers: list[str]) -> list[str]:
    return [header for form in _VALUES for header in headers if form.fullmatch(words(header))]


def _measured_columns(grid: Grid, header: Header) -> list[str]:
    """The headers of the columns that hold many different numbers."""
    below = slice(header.row + 1, None)
    counts = grid.is_number[below].sum(axis=0)
    numeric = np.flatnonzero(counts > grid.is_word[below].sum(axis=0))
    varied = [c for c in numeric if len(np.unique(grid.plain[below, c], equal_nan=False)) > _LEAST_VARIETY * counts[c]]
    return [header.cells[column] for column in varied if header.cells[column]]


def _has_value_column(grid: Grid, header: Header) -> bool:
    """A table with a column for each sample, or for each metabolite, has many columns of values."""
    measured = _measured_columns(grid, header)
    others = [cell for cell in measured if not is_quantity(cell) and not vocabulary.is_annotation(cell)]
    are_numbered = sum(bool(re.search(r"\d", cell)) for cell in others) > max(2, len(measured) / 2)
    are_compounds = len(others) > 1 and chemical_share(measured) > CHEMICAL_ENOUGH
    return bool(_value_columns(measured) or _only(measured)) and not are_numbered and not are_compounds


def _name_column(records: Records) -> str | None:
    """Of the columns whose labels repeat, one that holds compounds or is headed as names."""

    def holds_compounds(header: str) -> bool:
        names = records.table[header].unique()
        if vocabulary.NO_NAMES.search(all_words(header)) or chemical_share(names) <= CHEMICAL_ENOUGH:
            return False
        return _header_rank(header) > 0 or len(names) >= _LEAST_UNHEADED_NAMES

    counts = records.table.nunique()
    repeating = [str(header) for header, count in counts.items() if 1 < count <= len(records.table) / _LEAST_SAMPLES]
    possible = [header for header in repeating if holds_compounds(header) or _header_rank(header)]
    return max(
        possible, key=lambda header: (holds_compounds(header), _header_rank(header), counts[header]), default=None
    )


def _header_rank(header: str) -> int:
    return name_rank(header) or int(bool(_OTHER_NAME_HEADERS.fullmatch(all_words(header))))


def _sample_column(records: Records, name: str) -> str | None:
    """A column whose labels come once for most metabolites: by its header, or else the one with most labels."""
    crossing = [header for header in records.table if header != name and _crosses(records.table, name, header)]
    for form in _SAMPLES:
        if headed := [header for header in crossing if form.fullmatch(words(header))]:
            return headed[0]
    of_text = [header for header in crossing if header not in records.numeric]
    return max(of_text, key=lambda header: records.table[header].nunique(), default=None)


def _crosses(table: pd.DataFrame, name: str, header: str) -> bool:
    """Whether the column's labels and the names would span a table that is filled well enough."""
    pairs = table.loc[table[header] != "", [name, header]].drop_duplicates()
    metabolites, samples = pairs.nunique()
    is_dense = len(pairs) >= _LEAST_FILL * metabolites * samples and len(pairs) >= 2 * max(samples, metabolites)
    return samples >= _LEAST_SAMPLES and metabolites > 1 and is_dense
