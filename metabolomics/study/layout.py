"""Where in a grid the measurements are, and what the margins say of metabolites and samples.

The code here sees metabolites as rows and samples as columns; the other orientation is the same on the transpose.
"""

import re
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pandas as pd

from metabolomics.study import vocabulary
from metabolomics.study.labels import distinct, folded, matching_column
from metabolomics.study.settings import Settings
from metabolomics.study.vocabulary import chemical_share, name_rank, words
from metabolomics.tables import Grid, numbers
from metabolomics.tables.grid import unguard

_LONGEST_MARGIN = 100
_CHEMICAL_ENOUGH = 0.3


@dataclass
class Layout:
    grid: Grid
    samples_in: str  # rows or columns
    rows: np.ndarray  # of the metabolites
    columns: np.ndarray  # of the samples
    features: pd.DataFrame  # `name`, then the other annotation
    samples: pd.DataFrame  # the ID, then the other attributes
    left_out: list[str]  # lines of numbers that describe the samples
    listed_labels: set[str] = field(default_factory=set)  # the groups in its sample sheets, measured or not

    def cut(self, array: np.ndarray) -> np.ndarray:
        """The (metabolites, samples) part of an array shaped like the grid."""
        return (array.T if self.samples_in == "rows" else array)[np.ix_(self.rows, self.columns)]

    def place(self, feature: int, sample: int) -> str:
        position = int(self.rows[feature]), int(self.columns[sample])
        return self.grid.place(*(position[::-1] if self.samples_in == "rows" else position))


def find_layout(grid: Grid, kinds: np.ndarray, samples_in: str, settings: Settings) -> Layout | None:
    """The grid read in one orientation, or None if that leaves no block of numbers."""
    cells, kinds = (grid.cells.T, kinds.T) if samples_in == "rows" else (grid.cells, kinds)
    is_number, is_word = (kinds == numbers.NUMBER) | (kinds == numbers.MARKED_NUMBER), kinds == numbers.WORD
    filled = cells != ""
    if not is_number.any():
        return None
    top, left = _first_line(cells, filled), _first_line(cells.T, filled.T)
    core_rows = 2 * is_number.sum(axis=1) >= np.quantile(is_number.sum(axis=1)[is_number.any(axis=1)], 0.5)
    core = is_number[core_rows].sum(axis=0) > is_word[core_rows].sum(axis=0)
    # The first column names the rows even if it holds numbers, unless the names are found further on.
    if core[left] and any(
        chemical_share(cells[core_rows, c].tolist()) > _CHEMICAL_ENOUGH for c in np.flatnonzero(~core)[-5:] if c > left
    ):
        left -= 1
    core[: left + 1] = False
    if not core.any():
        return None
    number_count, word_count = is_number[:, core].sum(axis=1), is_word[:, core].sum(axis=1)
    numeric = number_count >= 4 * word_count
    # Words in a line between lines of numbers are faults to report, not a reason to pass the line over.
    numeric[1:-1] |= (number_count[1:-1] > 0) & numeric[:-2] & numeric[2:]
    margin = np.flatnonzero(~core & filled.any(axis=0) & (np.arange(len(core)) >= left))
    header = _header_row(cells, filled, numeric & (number_count > 0), top, margin)
    body = numeric & (np.arange(len(cells)) > header) & filled.any(axis=1)
    name_column = _name_column(cells, header, body, margin, settings)
    names = [unguard(name) for name in cells[:, name_column]]
    if header == top and numeric[top] and chemical_share([names[top]]) and not name_rank(names[top]):
        body[top] = True  # there are no sample IDs
    for row in header + 1 + np.flatnonzero((~numeric & (number_count > 0))[header + 1 :]):
        body[row] = chemical_share([names[row]])  # nor is a compound's line passed over for its words
    body &= (number_count > 0) | np.array([bool(words(name)) for name in names])
    rows = _metabolite_rows(names, body, word_count > 0, samples_in, settings)
    if not len(rows) or not number_count[rows].any():
        return None
    attribute_rows = np.setdiff1d(np.flatnonzero(filled[:, core].any(axis=1)), rows)
    attribute_rows = attribute_rows[(attribute_rows >= top) | (filled[attribute_rows][:, core].sum(axis=1) > 1)]
    headers = cells[header].tolist()
    columns = _sample_columns(
        headers, is_number[rows], is_word[rows], filled[attribute_rows], left, name_column, settings
    )
    if not len(columns):
        return None
    annotation = [c for c in np.setdiff1d(np.flatnonzero(filled[rows].any(axis=0)), columns) if c != name_column]
    features = pd.DataFrame(cells[np.ix_(rows, np.array([name_column, *annotation]))].tolist(), dtype=str).map(unguard)
    features.columns = distinct(["name", *(re.split(r"\s{2,}", headers[c])[-1] for c in annotation)])
    labels = [_row_label(cells[r, : columns[0]].tolist(), names[r], r == header, settings) for r in attribute_rows]
    samples = pd.DataFrame(cells[np.ix_(attribute_rows, columns)].T.tolist(), columns=distinct(labels), dtype=str)
    left_out = [names[r] for r in attribute_rows if body[r] and number_count[r] and not _is_named(names[r], settings)]
    return Layout(grid, samples_in, rows, columns, features, _id_first(samples.map(unguard), len(columns)), left_out)


def _first_line(cells: np.ndarray, filled: np.ndarray) -> int:
    """The first row that is no title or note. Names may be few, where most peaks are unknown."""
    counts = filled.sum(axis=1)
    usual = np.median(counts[counts > 0])
    for row in np.flatnonzero(counts > 1):
        is_names = name_rank(cells[row, filled[row].argmax()]) > 1 or counts[row] > max(4, usual / 10)
        if 2 * counts[row] >= usual or is_names:
            return int(row)
    return 0


def _header_row(cells: np.ndarray, filled: np.ndarray, numeric: np.ndarray, top: int, margin: np.ndarray) -> int:
    """The row that heads the annotation. Rows above it describe the samples, even where they hold numbers."""
    candidates = []
    for row in range(top, min(len(cells), top + _LONGEST_MARGIN)):
        texts = cells[row, margin].tolist()
        rank = max(map(name_rank, texts), default=0)
        if row > top and numeric[row] and (chemical_share(texts) or (not rank and filled[row, margin].sum() > 2)):
            break
        if numeric[:row].sum() > numeric[row:].sum():
            break
        if row == top or rank or not numeric[row]:
            candidates.append((filled[row, margin].sum(), rank == len(vocabulary.NAME_HEADERS), -row))
    return -max(candidates, default=(0, False, -top))[-1]


def _name_column(cells: np.ndarray, header: int, body: np.ndarray, margin: np.ndarray, settings: Settings) -> int:
    headers = cells[header].tolist()
    if chosen := matching_column(settings.columns.get("name", "\0"), headers):
        return headers.index(chosen)

    def merit(column: int) -> tuple[bool, int, float, int]:
        texts = cells[body, column].tolist()
        is_varied = len(set(texts)) > 0.2 * len(texts)
        rank = name_rank(headers[column]) if any(texts) else 0
        return (
            bool(rank) or is_varied,
            rank,
            round(chemical_share(texts) * len(set(texts)) / max(1, len(texts)), 1),
            -column,
        )

    return int(max(margin, key=merit))


def _metabolite_rows(
    names: list[str], body: np.ndarray, has_words: np.ndarray, samples_in: str, settings: Settings
) -> np.ndarray:
    rows = [row for row in np.flatnonzero(body).tolist() if not _is_named(names[row], settings)]
    if settings.is_wide or settings.first_metabolite or settings.last_metabolite:
        return np.array(rows, int)  # the user says which
    # Sample facts stand among other sample facts: in short runs of numbers between lines of words.
    runs = [list(run) for _, run in groupby(rows, key=np.cumsum(has_words & ~body).__getitem__)]
    longest = max(map(len, runs), default=0)
    runs = [
        run
        for run in runs
        if len(run) >= min(20, longest / 3) or chemical_share(names[r] for r in run) >= _CHEMICAL_ENOUGH
    ]
    rows = [row for run in runs for row in run]
    clinical = np.array([bool(vocabulary.NO_METABOLITE.fullmatch(words(names[row]))) for row in rows], bool)
    if samples_in == "rows" and len(rows):
        for end in (clinical, clinical[::-1]):
            end[: _clinical_stretch(end)] = True
        clinical[0] |= not names[rows[0]]
    else:  # a list of metabolites has facts about samples only above it, and totals only below
        clinical = np.logical_and.accumulate(clinical) | np.logical_and.accumulate(clinical[::-1])[::-1]
    return np.array(rows, int)[~clinical]


def _is_named(label: str, settings: Settings) -> bool:
    return any(folded(label) == folded(name) for name in settings.named_attributes)


def _clinical_stretch(clinical: np.ndarray) -> int:
    """How far a panel of clinical columns reaches from the start: while it is mostly known ones, five at least."""
    count = np.cumsum(clinical)
    ends = np.flatnonzero(clinical & (count >= 5) & (count > 0.6 * np.arange(1, len(count) + 1)))
    return int(ends[-1]) + 1 if len(ends) else 0


def _sample_columns(
    headers: list[str],
    is_number: np.ndarray,
    is_word: np.ndarray,
    described: np.ndarray,
    left: int,
    name_column: int,
    settings: Settings,
) -> np.ndarray:
    """Generous: a column taken for a sample by mistake has no group and does no harm, but a lost sample would."""
    number_count, word_count, attribute_count = is_number.sum(axis=0), is_word.sum(axis=0), described.sum(axis=0)
    named = {folded(name) for name in settings.columns.values()}
    allowed = np.array([not vocabulary.ANNOTATION.fullmatch(words(h)) and folded(h) not in named for h in headers])
    allowed[: left + 1] = allowed[name_column] = False
    numeric = allowed & (number_count > word_count)
    if not numeric.any():
        return np.array([], int)
    first = np.argmax(numeric & (2 * attribute_count >= np.median(attribute_count[numeric])))
    is_sample = allowed & ((number_count > 0) | ((word_count == 0) & (attribute_count > 0)))
    return first + np.flatnonzero(is_sample[first:])


def _row_label(margin: list[str], name: str, is_header: bool, settings: Settings) -> str:
    last = next((cell for cell in reversed(margin) if cell), "")
    if is_header and len(parts := re.split(r"\s{2,}", last)) > 1:
        return parts[0]  # Metabolon puts the row's label and the column's header in one cell
    if is_header and (not name or name_rank(name) > 1) and not _is_named(name, settings):
        return "sample"
    return name or last or "unnamed"


def _id_first(samples: pd.DataFrame, count: int) -> pd.DataFrame:
    samples = samples.loc[:, (samples != "").any()].reindex(range(count))

    def merit(label: str) -> tuple[bool, bool, bool]:
        cells = samples[label]
        return (
            cells.nunique() > 0.75 * count,
            not cells.str.isdecimal().all(),
            bool(vocabulary.SAMPLE_ID.fullmatch(words(label))),
        )

    best = max(samples.columns, key=merit, default=None)
    if best is None or not (merit(best)[0] or merit(best)[2]):
        samples.insert(0, distinct([*samples.columns, "position"])[-1], [str(i + 1) for i in range(count)])
        return samples
    return samples[[best, *samples.columns.drop(best)]]
