"""From a study's files to its assays: which tables hold data, which describe it, and how they fit together."""

import logging
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from metabolomics.errors import UserError, did_you_mean, listing
from metabolomics.files import files_in
from metabolomics.study.assay import Assay, read_assay
from metabolomics.study.formats import read_file
from metabolomics.study.labels import matching_column
from metabolomics.study.layout import Layout, find_layout
from metabolomics.study.orientation import has_groups, likelier
from metabolomics.study.settings import Settings
from metabolomics.study.side_tables import SideTable, join_features, join_samples
from metabolomics.study.vocabulary import chemical_share
from metabolomics.tables import Grid, numbers

log = logging.getLogger(__name__)

_NO_TABLE = re.compile(
    r"(readme|licen[cs]e).*|i_.*\.txt|.*\.(md|pdf|docx?|pptx?|png|jpe?g|html|ya?ml|r|py|zip)", re.IGNORECASE
)


class SheetNeeded(UserError):
    def __init__(self, file: str, sheets: list[str]) -> None:
        super().__init__(f"{file} has data on several sheets. Set `sheet` (--sheet) to one of {listing(sheets)}.")
        self.sheets = sheets


@dataclass(eq=False)
class _Table:
    grid: Grid
    kinds: np.ndarray
    plain: np.ndarray
    readings: list[Layout]

    @property
    def size(self) -> int:
        return max((len(layout.rows) * len(layout.columns) for layout in self.readings), default=0)


def read_study_files(settings: Settings) -> list[Grid]:
    """The grids of `data`, without the sample sheet."""
    files = list(dict.fromkeys(file for path in settings.data for file in files_in(path)))
    if len(files) > 1 and (passed := [file for file in files if _NO_TABLE.fullmatch(file.name) and file.exists()]):
        log.info("Passed over, as they are no tables: %s.", listing(file.name for file in passed))
        files = [file for file in files if file not in passed]
    if len(files) > 1 and settings.samples:
        files = [file for file in files if file.resolve() != settings.samples.resolve()]
    if not files:
        raise UserError(f"{listing(settings.data)} holds no table. Set `data` to the study's files or their folder.")
    grids = [grid for file in files for grid in read_file(file)]
    sheets = [grid.sheet for grid in grids if not grid.separator]
    if settings.sheet and settings.sheet not in [sheet.strip() for sheet in sheets]:
        remedy = f"Set `sheet` to one of {listing(sheets)}." if sheets else "Remove `sheet`: this is no workbook."
        raise UserError(f"{files[0]} has no sheet {settings.sheet!r}.{did_you_mean(settings.sheet, sheets)} {remedy}")
    return grids


def load_assays(grids: list[Grid], settings: Settings) -> list[Assay]:
    tables = [_table(grid, settings) for grid in grids]
    chosen_books = {grid.file for grid in grids if settings.sheet == grid.sheet.strip()}
    eligible = [
        t for t in tables if t.size and (t.grid.file not in chosen_books or t.grid.sheet.strip() == settings.sheet)
    ]
    if not eligible:
        raise UserError(
            f"{grids[0].file}: found no block of measurements. Give a table with a header, a line for each sample and "
            "a line for each metabolite; or ready results, with the columns name, log2fc and p."
        )
    largest = max(eligible, key=lambda table: table.size)
    data = [table for table in tables if table is largest or _is_data(table, largest)]
    sides = [SideTable.of(table.grid) for table in tables if table not in data]
    sheet = [SideTable.of(grid) for grid in read_file(settings.samples)] if settings.samples else []
    used: set[SideTable] = set()
    layouts = {table: _oriented(table, sides, sheet, used, settings) for table in data if table in eligible}
    if sheet and not used & set(sheet):
        ids = listing(layouts[largest].samples.iloc[:, 0], 3)
        raise UserError(
            f"{settings.samples}: no column holds the sample IDs of {largest.grid.source} ({ids}). Add one."
        )
    layouts = _one_sheet_a_file(layouts, settings)
    in_use = {table.grid.file for table in layouts} | {side.file for side in used}
    for file in dict.fromkeys(grid.file for grid in grids if grid.file not in in_use):
        log.warning(
            "%s is not used: it holds no measurements, and none of the samples or metabolites.", Path(file).name
        )
    assays = [read_assay(layout, table.kinds, table.plain, settings) for table, layout in layouts.items()]
    return _combined(assays, settings)


def _table(grid: Grid, settings: Settings) -> _Table:
    kinds, plain = numbers.classify(grid.cells, settings.missing)
    ways = [settings.samples_in] if settings.samples_in else ["rows"] if settings.is_wide else ["rows", "columns"]
    readings = [find_layout(grid, kinds, samples_in, settings) for samples_in in ways]
    return _Table(grid, kinds, plain, [layout for layout in readings if layout and len(layout.columns) > 1])


def _is_data(table: _Table, largest: _Table) -> bool:
    """Side tables hold numbers too (ages, masses), but few of them, and not of compounds by sample."""
    words = int(np.count_nonzero(table.kinds == numbers.WORD))
    of_compounds = any(len(r.columns) >= 3 and chemical_share(r.features["name"]) > 0.3 for r in table.readings)
    is_broad = any(min(len(r.rows), len(r.columns)) >= 6 for r in table.readings)
    return table.size > words and (of_compounds or (is_broad and table.size > largest.size / 4))


def _oriented(
    table: _Table, sides: list[SideTable], sheet: list[SideTable], used: set[SideTable], settings: Settings
) -> Layout:
    joined: dict[str, set[SideTable]] = {}
    for layout in table.readings:
        joined[layout.samples_in] = taken = set()
        for side in sides:
            if (features := join_features(layout.features, side, settings)) is not None:
                layout.features = features
                taken.add(side)
        # Twice, as one sheet may lead to the next: ISA-Tab's assay file names the samples of its study file.
        for side in [*sheet, *sides] * 2:
            if side not in taken and (samples := join_samples(layout.samples, side, settings)) is not None:
                layout.samples = samples
                layout.listed_labels.update(side.table.get(matching_column(settings.group or "", side.table), []))
                taken.add(side)
        if settings.pattern and not settings.is_wide:
            layout.samples = _with_name_parts(layout.samples, settings.pattern)
    with_sheet = [layout for layout in table.readings if joined[layout.samples_in] & set(sheet)]
    layout = likelier(with_sheet or table.readings, table.plain, settings)
    if settings.pattern and not settings.is_wide and not set(settings.pattern.groupindex) <= set(layout.samples):
        ids = listing(layout.samples.iloc[:, 0], 3)
        raise UserError(f"{table.grid.source}: `pattern` fits none of the sample names ({ids}). Correct it.")
    used |= joined[layout.samples_in]
    return layout


def _with_name_parts(samples: pd.DataFrame, pattern: re.Pattern[str]) -> pd.DataFrame:
    """Add the pattern's named parts, from the sample ID or else from the first other column that it fits."""
    for name in samples:
        parts = samples[name].str.extract(pattern)[list(pattern.groupindex)]
        if parts.notna().any(axis=None):
            return samples.assign(**parts.fillna(""))
    return samples


def _one_sheet_a_file(layouts: dict[_Table, Layout], settings: Settings) -> dict[_Table, Layout]:
    """A workbook's data sheets are mostly versions of one another, such as raw and imputed."""
    kept = {}
    for file in dict.fromkeys(table.grid.file for table in layouts):
        sheets = [table for table in layouts if table.grid.file == file]
        fitting = [table for table in sheets if has_groups(layouts[table], settings)] or sheets
        if len(fitting) > 1:
            raise SheetNeeded(file, [table.grid.sheet for table in fitting])
        if len(sheets) > 1:
            log.warning(
                "%s: only sheet %r has the groups; the other sheets' data is not used.",
                Path(file).name,
                fitting[0].grid.sheet,
            )
        kept[fitting[0]] = layouts[fitting[0]]
    return kept


def _combined(assays: list[Assay], settings: Settings) -> list[Assay]:
    """Drop copies, stack files with the same metabolites, and let files with the same samples share attributes."""
    result: list[Assay] = []
    for assay in sorted(assays, key=lambda a: matching_column(settings.group or "\0", a.samples.columns) is None):
        for i, earlier in enumerate(result):
            if _is_copy(assay, earlier):
                log.warning("%s holds the same values as %s and is not used.", assay.title, earlier.title)
                break
            if _is_next_batch(assay, earlier):
                log.warning(
                    "%s has the metabolites of %s for other samples; they are read as one table.",
                    assay.title,
                    earlier.title,
                )
                result[i] = _stacked(earlier, assay)
                break
        else:
            if result and settings.group and not matching_column(settings.group, assay.samples.columns):
                shared = join_samples(
                    assay.samples, SideTable(result[0].file, result[0].source, result[0].samples), settings
                )
                assay = assay if shared is None else replace(assay, samples=shared)
            result.append(assay)
    return result


def _is_copy(a: Assay, b: Assay) -> bool:
    return a.values.shape == b.values.shape and np.allclose(
        np.sort(a.values, axis=None), np.sort(b.values, axis=None), rtol=1e-6, atol=0, equal_nan=True
    )


def _is_next_batch(a: Assay, b: Assay) -> bool:
    names, others = a.features["as_written"], b.features["as_written"]
    same = names.equals(others) or (names.is_unique and others.is_unique and set(names) == set(others))
    return same and a.samples.iloc[:, 0].isin(b.samples.iloc[:, 0]).mean() < 0.5


def _stacked(a: Assay, b: Assay) -> Assay:
    names, others = a.features["as_written"], b.features["as_written"]
    order = slice(None) if names.equals(others) else pd.Index(others).get_indexer(names)
    renamed = b.samples.set_axis([a.samples.columns[0], *b.samples.columns[1:]], axis=1)
    samples = pd.concat([a.samples, renamed], ignore_index=True).fillna("")
    return replace(
        a, samples=samples, values=np.hstack([a.values, b.values[order]]), faults=np.append(a.faults, b.faults)
    )
