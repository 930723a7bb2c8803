"""Which row heads the table, and which column holds the names."""

from typing import NamedTuple

import numpy as np

from metabolomics.dataset import vocabulary
from metabolomics.dataset.annotation import count_names, holds_names
from metabolomics.dataset.labels import matching_column
from metabolomics.dataset.vocabulary import CHEMICAL_ENOUGH, all_words, chemical_share, is_annotation, name_rank
from metabolomics.options import Reading
from metabolomics.readers.generic.region import Block
from metabolomics.tables import Grid

_LONGEST_MARGIN = 100  # rows of facts above the header
_MOST_LABEL_CELLS = 2  # in the margin of such a row
_LEAST_VARIETY = 0.2  # different names for each row


class NameMerit(NamedTuple):
    """How well a column would serve as the names. The earlier a field, the more it counts."""

    is_headed_or_varied: bool
    header_rank: int
    is_no_annotation: bool
    named_share: float  # of the rows; rounded, so that a near tie goes to the next field
    chemical_share: float


def header_row(grid: Grid, block: Block) -> int:
    """The row that heads most of the annotation. Rows above it describe the samples, even where they hold numbers."""
    has_values = block.is_numeric & (block.numbers > 0)
    best, best_merit = block.top, (-1, False, False)
    for row in range(block.top, min(grid.height, block.top + _LONGEST_MARGIN)):
        cells = grid.text([row], block.margin)[0].tolist()
        heads_numbers = _heads_numbers(grid, block, row)
        rank = max(map(name_rank, cells), default=0)
        has_header_words = rank > 0 or heads_numbers
        filled = sum(map(bool, cells))
        is_metabolite = chemical_share(cells) > 0 or (not has_header_words and filled > _MOST_LABEL_CELLS)
        is_past_the_middle = has_values[:row].sum() > has_values[row:].sum()
        if (row > block.top and has_values[row] and is_metabolite) or is_past_the_middle:
            break
        headed_columns = filled + 1 if heads_numbers else filled
        surely_heads_names = rank == len(vocabulary.NAME_HEADERS)
        merit = (headed_columns, surely_heads_names, heads_numbers)
        may_head = not has_values[row] or (has_header_words and _are_whole(grid.plain[row, block.core]))
        if (row == block.top or may_head) and merit > best_merit:
            best, best_merit = row, merit
    return best


def _heads_numbers(grid: Grid, block: Block, row: int) -> bool:
    """`m/z` over a column of numbers shows a header as surely as `Name` does."""
    cells = grid.text([row], np.flatnonzero(block.core & grid.is_word[row])[:_MOST_LABEL_CELLS])[0]
    return any(map(is_annotation, cells))


def _are_whole(values: np.ndarray) -> bool:
    """Numbers that could be sample IDs."""
    return not (values % 1 > 0).any()


def name_columns(grid: Grid, block: Block, header: int, options: Reading) -> list[int]:
    """The column of names, and then any column of codes that stands in where a peak has no name."""
    headers = grid.row(header)
    if chosen := matching_column(options.columns.get("name"), headers):
        return [headers.index(chosen)]
    rows = np.flatnonzero(block.is_numeric & grid.filled.any(axis=1) & (np.arange(grid.height) > header))
    cells = dict(zip(block.margin.tolist(), grid.text(rows, block.margin).T.tolist(), strict=True))
    first = max(cells, key=lambda column: (name_merit(headers[column], cells[column]), -column))
    if count_names(cells[first]) > CHEMICAL_ENOUGH * len(set(cells[first])):
        return [first]
    identified = [column for column in cells if column != first and is_identification(headers[column], cells[column])]
    return [*identified, first] if len(identified) == 1 and not count_names(cells[first]) else [first]


def name_merit(header: str, cells: list[str]) -> NameMerit:
    """By the header first, and then by how many compounds the cells name."""
    rank = name_rank(header) if any(cells) else 0
    count, different = max(1, len(cells)), len(set(cells))
    return NameMerit(
        is_headed_or_varied=rank > 0 or different > _LEAST_VARIETY * count,
        header_rank=rank,
        is_no_annotation=not is_annotation(header),
        named_share=round(count_names(cells) / count, 1),
        chemical_share=round(chemical_share(cells) * different / count, 1),
    )


def is_identification(header: str, cells: list[str]) -> bool:
    """Beside a column of peak codes, a column such as `Description` names the peaks that were identified."""
    return bool(vocabulary.MAY_HEAD_NAMES.search(all_words(header))) and holds_names(header, cells)
