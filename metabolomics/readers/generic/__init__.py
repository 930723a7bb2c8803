"""The last resort: a lab's own table, and the workbooks of Metabolon, Biocrates and others that have no fixed form.

The rules see metabolites as rows and samples as columns; the other orientation is the same on the turned grid.
"""

from dataclasses import dataclass, replace

import numpy as np

from metabolomics.dataset.checks.names import refuse_long_table
from metabolomics.dataset.model import Dataset
from metabolomics.dataset.vocabulary import CHEMICAL_ENOUGH, chemical_share
from metabolomics.options import Reading
from metabolomics.readers.generic import header, metabolites, region, samples
from metabolomics.readers.generic.orientation import likelier
from metabolomics.readers.parts.layout import Layout, outline, with_id_first, with_values
from metabolomics.readers.side_tables import SideTable
from metabolomics.tables import Grid

_LEAST_SAMPLES = 3
_BROAD = 6  # lines each way
_NOTABLE_SIZE = 0.25  # of the study's largest table


@dataclass(frozen=True, eq=False)
class Candidate:
    """A grid with the ways round in which it could be read."""

    grid: Grid
    layouts: list[Layout]

    @classmethod
    def of(cls, grid: Grid, options: Reading) -> "Candidate":
        samples_in = options.samples_in or ("rows" if options.has_visit_columns else None)
        ways = {"rows": grid.turned(), "columns": grid}
        layouts = [find_layout(way, options) for name, way in ways.items() if samples_in in (None, name)]
        return cls(grid, [layout for layout in layouts if layout and len(layout.columns) > 1])

    @property
    def size(self) -> int:
        return max((len(layout.rows) * len(layout.columns) for layout in self.layouts), default=0)

    def is_data(self, largest: int) -> bool:
        """Side tables hold numbers too (ages, masses), but few of them, and not of compounds by sample."""
        if self.size <= self.grid.is_word.sum():
            return False
        for layout in self.layouts:
            names = layout.grid.text(layout.rows, layout.name_columns[:1])[:, 0]
            if len(layout.columns) >= _LEAST_SAMPLES and chemical_share(names) > CHEMICAL_ENOUGH:
                return True
        is_broad = any(min(len(layout.rows), len(layout.columns)) >= _BROAD for layout in self.layouts)
        return is_broad and self.size > _NOTABLE_SIZE * largest


def read(candidate: Candidate, sheets: list[SideTable], others: list[SideTable], options: Reading) -> Dataset:
    """The side tables are not joined here; they only help to tell which way round the table is."""
    outlines = {}
    for layout in candidate.layouts:
        dataset = outline(layout)
        outlines[layout] = replace(dataset, samples=with_id_first(dataset.samples))
    layout = likelier(outlines, sheets, others, options)
    refuse_long_table(outlines[layout])  # before its columns of other numbers are found to be written otherwise
    samples.refuse_second_header(layout)
    return with_values(outlines[layout], layout, options)


def find_layout(grid: Grid, options: Reading) -> Layout | None:
    """The grid read with metabolites as rows, or None if that leaves no block of numbers."""
    block = region.find_block(grid)
    if block is None:
        return None
    header_row = header.header_row(grid, block)
    name_columns = header.name_columns(grid, block, header_row, options)
    names = metabolites.names_in(grid, name_columns[0], options)
    body = metabolites.body_rows(grid, block, header_row, names)
    rows = metabolites.metabolite_rows(grid, block, body, names, options)
    if not block.numbers[rows].any():
        return None
    fact_rows = samples.fact_rows(grid, block, rows)
    columns = samples.sample_columns(grid, block, header_row, rows, fact_rows, name_columns, options)
    if not len(columns):
        return None
    facts = samples.fact_labels(grid, header_row, fact_rows, columns, names, options)
    is_doubtful = body & (block.numbers > 0) & ~np.array([metabolites.is_named(name, options) for name in names])
    return Layout(grid, header_row, rows, columns, name_columns, facts, [row for row in facts if is_doubtful[row]])
