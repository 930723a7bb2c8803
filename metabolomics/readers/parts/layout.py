"""A table with a line for each metabolite and a line for each sample, and how it becomes a Dataset."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from metabolomics.dataset import vocabulary
from metabolomics.dataset.annotation import first_named
from metabolomics.dataset.labels import distinct, frame
from metabolomics.dataset.model import SAMPLE_FACTS, Coverage, Dataset, Fault
from metabolomics.dataset.options import Reading
from metabolomics.dataset.vocabulary import words
from metabolomics.tables import Grid, numbers
from metabolomics.tables.grid import column_counts

_DISTINCT_ENOUGH = 0.75  # of the samples, for a fact to be their ID


@dataclass(frozen=True, eq=False)
class Layout:
    """Where things are in a grid. The grid is turned if need be, so that metabolites are its rows."""

    grid: Grid
    header: int
    rows: np.ndarray  # of the metabolites
    columns: np.ndarray  # of the samples
    name_columns: Sequence[int]  # where the first has no name, the next is used
    facts: dict[int, str]  # the rows that describe the samples, with their labels
    doubtful_facts: Sequence[int] = ()  # those of them that could have been metabolites
    skipped_columns: Sequence[int] = field(default=())  # the reader reports these itself

    def cut(self, array: np.ndarray) -> np.ndarray:
        """The (metabolites, samples) part of an array shaped like the grid."""
        return array[_as_slice(self.rows)][:, _as_slice(self.columns)]

    def place(self, metabolite: int, sample: int) -> str:
        return self.grid.place(int(self.rows[metabolite]), int(self.columns[sample]))


def _as_slice(positions: np.ndarray) -> slice | np.ndarray:
    """A run of positions is cut without a copy."""
    is_run = len(positions) and (np.diff(positions) == 1).all()
    return slice(positions[0], positions[-1] + 1) if is_run else positions


def outline(layout: Layout) -> Dataset:
    """The Dataset with its metabolites and samples, but no values yet."""
    grid = layout.grid
    headers = grid.row(layout.header)
    in_use = [*layout.columns, *layout.skipped_columns]
    margin = np.setdiff1d(np.flatnonzero(column_counts(grid.filled, layout.rows)), in_use)
    annotation = [column for column in margin if column not in layout.name_columns[:1]]
    # Metabolon puts a row's label and a column's header in one cell.
    titles = {column: re.split(r"\s{2,}", headers[column])[-1] for column in annotation}
    metabolites = frame(grid.text(layout.rows, [0, *annotation]), ["name", *titles.values()])
    names = frame(grid.text(layout.rows, layout.name_columns), map(str, layout.name_columns))
    metabolites["name"] = pd.Series(
        first_named(cells for _, cells in names.items()) or "", metabolites.index, dtype=str
    )
    dataset = Dataset(
        grid.file,
        np.broadcast_to(np.nan, (len(layout.rows), len(layout.columns))),
        metabolites,
        _samples(layout),
        grid.sheet,
        samples_in="rows" if grid.is_turned else "columns",
        name_column=headers[layout.name_columns[0]] if layout.name_columns else "",
        coverage=(
            Coverage(
                grid, np.union1d(layout.rows, [layout.header, *layout.facts]), np.arange(grid.width), layout.columns
            ),
        ),
    )
    has_numbers = grid.is_number[np.ix_(layout.rows, np.array(annotation, int))].any(axis=0)
    numeric_titles = [titles[column] or f"line {column + 1}" for column in np.array(annotation, int)[has_numbers]]
    dataset = dataset.noting("lines of numbers that describe the metabolites", numeric_titles)
    numeric_facts = [row for row in layout.facts if row != layout.header and grid.is_number[row, layout.columns].any()]
    dataset = dataset.noting(
        SAMPLE_FACTS, (layout.facts[row] for row in numeric_facts if row not in layout.doubtful_facts)
    )
    return dataset.noting(
        "lines that seem to be no metabolites", map(layout.facts.__getitem__, layout.doubtful_facts), True
    )


def _samples(layout: Layout) -> pd.DataFrame:
    samples = frame(layout.grid.text(list(layout.facts), layout.columns).T, layout.facts.values())
    return samples.loc[:, (samples != "").any()]


def with_values(dataset: Dataset, layout: Layout, options: Reading) -> Dataset:
    grid = layout.grid
    kinds, values = layout.cut(grid.kinds), layout.cut(grid.plain)
    if not numbers.is_plain(kinds, values, grid.separator, options.decimal):
        cells = grid.text(layout.rows, layout.columns)
        values = numbers.resolve(cells, kinds, values, grid.separator, layout.place, options.decimal)
    is_infinite = kinds == numbers.INFINITE
    if is_infinite.any():
        values = np.where(is_infinite, np.nan, values)
    is_word = kinds == numbers.WORD
    with_words = np.flatnonzero(is_word.any(axis=1))
    faults = []
    for row, cells in zip(with_words.tolist(), grid.text(layout.rows[with_words], layout.columns), strict=True):
        for sample in np.flatnonzero(is_word[row]).tolist():
            faults.append(word_fault(row, sample, layout.place(row, sample), cells[sample], dataset.names[row]))
    return replace(dataset, values=values, faults=tuple(faults))


def word_fault(metabolite: int, sample: int, place: str, cell: str, name: str) -> Fault:
    message = (
        f"{place}: {cell!r} is not a number. Correct it; or list it under `missing` if it means no value; or list "
        f"{name!r} under `leave_out`."
    )
    return Fault(metabolite, sample, message)


def with_id_first(samples: pd.DataFrame) -> pd.DataFrame:
    """Put first the fact that best serves as the samples' ID, or else number them."""

    def merit(label: str) -> tuple[bool, bool, bool]:
        cells = samples[label]
        is_distinct = cells.nunique() > _DISTINCT_ENOUGH * len(samples)
        return is_distinct, not cells.str.isdecimal().all(), bool(vocabulary.SAMPLE_ID.fullmatch(words(label)))

    best = max(samples.columns, key=merit, default=None)
    if best is not None:
        is_distinct, _, is_called_id = merit(best)
        if is_distinct or is_called_id:
            return samples[[best, *samples.columns.drop(best)]]
    numbered = samples.copy()
    numbered.insert(0, distinct([*samples.columns, "position"])[-1], [str(i + 1) for i in range(len(samples))])
    return numbered
