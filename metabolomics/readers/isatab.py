"""ISA-Tab as MetaboLights serves it. Only `m_` files hold data; `a_` files link their columns to the samples."""

import re
from dataclasses import replace
from weakref import WeakKeyDictionary

import pandas as pd

from metabolomics.dataset.checks.kinds import empty_samples
from metabolomics.dataset.model import Dataset
from metabolomics.dataset.vocabulary import all_words, is_annotation
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.matrix import named_by, read_matrix, value_columns
from metabolomics.readers.parts.source import Source
from metabolomics.readers.side_tables import SideTable, join_samples

_NAME = "metabolite_identification"
_FIXED = re.compile(  # the columns of a metabolite assignment file
    r"database( identifier| version)?|chemical (formula|shift)|smiles|inchi|metabolite identification|mass to charge|"
    r"fragmentation|modifications|charge|retention time|multiplicity|taxid|species|reliability|uri|"
    r"search engine( score)?|smallmolecule abundance .*"
)
_SHEET_SIGNATURE = re.compile(r'\A\s*"?(Source Name|Sample Name)"?[\t,;].*Protocol REF')
_SHEET_NAME = re.compile(r"[as]_.*\.(txt|tsv)", re.IGNORECASE)
_QUALIFIER = re.compile(r"(Term Source REF|Term Accession Number|Protocol REF|Unit)([ .]\(?\d+\)?)?")
_LINK = re.compile(r".*Name|.*Data File")  # columns by which an `m_` file may head its samples
_ASSIGNMENT_FILE = "Metabolite Assignment File"

_sheets: WeakKeyDictionary[Source, SideTable] = WeakKeyDictionary()


def _is_header(header: Header) -> bool:
    return header.has(_NAME)


def is_sheet(source: Source) -> bool:
    """Whether it is a study or an assay file. These describe samples, however many numbers they hold."""
    is_named = _SHEET_NAME.fullmatch(source.name) and "Sample Name" in source.start.lstrip().partition("\n")[0]
    return bool(is_named or _SHEET_SIGNATURE.search(source.start))


def recognises(source: Source) -> bool:
    """Whether a file is a MetaboLights table of metabolites."""
    if _NAME not in source.start or len(source.grids) > 1:
        return False
    header = find_header(source.grids[0], _is_header)
    return header is not None and (source.name.startswith("m_") or header.has("database_identifier"))


def read(source: Source, options: Reading) -> list[Dataset]:
    """The datasets of a MetaboLights table; none for the many that list metabolites without abundances."""
    grid = source.grids[0]
    header = the_header(grid, _is_header)
    assays, studies = _sheets_of(source)
    listed = {cell for sheet in assays + studies for name in sheet.keys for cell in sheet.ids(str, name)}
    free = [column for column, cell in enumerate(header.cells) if cell and not _FIXED.fullmatch(all_words(cell))]
    unlisted = [c for c in value_columns(grid, header, free) if not is_annotation(header.cells[c])]
    columns = [column for column in free if header.cells[column] in listed or column in unlisted]
    if not grid.is_number[header.row + 1 :, columns].any():
        return []
    dataset = read_matrix(grid, header, columns, header.find_all([_NAME]), options)
    dataset = dataset.without_samples(empty_samples(dataset), "samples without any value")
    if not dataset.names.any():
        dataset = named_by(dataset, _stand_in_names)
    for sheet in assays + studies:
        dataset = _joined(dataset, sheet)
    return [dataset]


def _stand_in_names(table: pd.DataFrame) -> pd.Series:
    """A database ID, or else where the peak lies."""
    position = ["mass_to_charge", "retention_time", "chemical_shift"]
    parts = table.reindex(columns=["database_identifier", *position], fill_value="")
    peaks = parts[position].apply(lambda cells: "@".join(filter(None, cells)), axis=1)
    return parts["database_identifier"].where(parts["database_identifier"] != "", peaks)


def sample_table(source: Source) -> SideTable:
    """Without the ontology's columns. A unit joins its value where it varies, so that 1 hour is not 1 day."""
    if source not in _sheets:
        side = SideTable.of(source.grids[0])
        table = side.table.copy()
        for before, name in zip(table.columns, table.columns[1:], strict=False):
            if name.startswith("Unit") and table[name][table[name] != ""].nunique() > 1:
                table[before] = (table[before] + " " + table[name]).str.strip()
        table = table[[name for name in table if not _QUALIFIER.fullmatch(name)]]
        _sheets[source] = SideTable(side.file, side.source, table, tuple(filter(_LINK.fullmatch, table.columns)))
    return _sheets[source]


def _sheets_of(source: Source) -> tuple[list[SideTable], list[SideTable]]:
    """The assay files that name this file, or failing that those that name none of the study's; and the study files."""
    sheets = [sample_table(neighbour) for neighbour in source.neighbours if is_sheet(neighbour)]
    studies = [sheet for sheet in sheets if "Source Name" in sheet.table or len(sheet.keys) == 1]
    assays = [sheet for sheet in sheets if sheet not in studies]
    named = {sheet: sheet.ids(str, _ASSIGNMENT_FILE) if _ASSIGNMENT_FILE in sheet.table else set() for sheet in assays}
    own = [_rows_of(sheet, source.name) for sheet in assays if source.name in named[sheet]]
    present = {neighbour.name for neighbour in source.neighbours}
    return own or [sheet for sheet in assays if named[sheet].isdisjoint(present)], studies


def _rows_of(sheet: SideTable, name: str) -> SideTable:
    return SideTable(sheet.file, sheet.source, sheet.table[sheet.table[_ASSIGNMENT_FILE].isin([name, ""])], sheet.keys)


def _joined(dataset: Dataset, sheet: SideTable) -> Dataset:
    """Once an assay file has given the Sample Names, a study file is joined by those alone."""
    if "Source Name" in sheet.table and "Sample Name" in dataset.samples:
        names = dataset.samples["Sample Name"].where(dataset.samples["Sample Name"] != "", dataset.ids)
        joined = join_samples(dataset, replace(sheet, keys=("Sample Name",)), by=names.to_frame())
        return joined or dataset
    return join_samples(dataset, sheet) or dataset
