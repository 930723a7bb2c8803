"""Headers and labels: finding those that a user names, whatever their letter case or padding, and making tables."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from metabolomics.errors import UserError, did_you_mean, listing
from metabolomics.tables.grid import unguard

_ISA_WRAPPER = re.compile(r"^[\w ]+\[(.*)\]$")  # Factor Value[Diagnosis]


@lru_cache(maxsize=65536)
def folded(text: str) -> str:
    """The text without differences of letter case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


def loose_form(text: str) -> str:
    """A form in which `2-HG` equals `X2.HG`, as R rewrites it."""
    joined = re.sub(r"[\W_]+", "_", text.casefold()).strip("_")
    return re.sub(r"^x(?=\d)", "", joined)


def matching_column(name: str | None, columns: Iterable[str]) -> str | None:
    """The column of that name, or the only one that differs in case or by ISA-Tab's `Factor Value[...]`."""
    if name is None:
        return None
    columns = list(columns)
    if name in columns:
        return name
    alike = [column for column in columns if folded(name) in (folded(column), folded(_ISA_WRAPPER.sub(r"\1", column)))]
    return alike[0] if len(alike) == 1 else None


def column(table: pd.DataFrame, name: str, key: str, source: str, advice: str = "") -> pd.Series:
    """The column that the user's `key` names."""
    found = matching_column(name, table.columns)
    if found is None:
        raise UserError(
            f"{source}: there is no column {name!r}.{did_you_mean(name, table.columns)} Set `{key}` to one of "
            f"{listing(table.columns, 40)}{advice}."
        )
    if f"{found} (2)" in table and not table[found].equals(table[f"{found} (2)"]):
        raise UserError(f"{source}: two columns are named {found!r}, and they differ. Rename one.")
    return table[found]


def distinct(headers: Iterable[str]) -> list[str]:
    """Number repeated headers: `Unit`, `Unit (2)`."""
    result: dict[str, None] = {}
    counts: dict[str, int] = {}
    for header in headers:
        name = header
        while name in result:
            counts[header] = counts.get(header, 1) + 1
            name = f"{header} ({counts[header]})"
        result[name] = None
    return list(result)


def frame(cells: np.ndarray, headers: Iterable[str]) -> pd.DataFrame:
    """Cells of a grid as a table of text."""
    cells = cells.copy()
    is_guarded = np.array([cell[:1] == "'" for cell in cells.ravel().tolist()], bool).reshape(cells.shape)
    cells[is_guarded] = [unguard(cell) for cell in cells[is_guarded]]
    return pd.DataFrame(cells, columns=distinct(headers), dtype=str)


def first_filled(table: pd.DataFrame) -> pd.Series:
    """Each row's first cell that is not blank."""
    cells = table.to_numpy()
    return pd.Series(cells[np.arange(len(cells)), (cells != "").argmax(axis=1)], table.index, dtype=str)


def filled_forward(cells: Iterable[str]) -> list[str]:
    """The cells with each blank filled from the left.

    A label that is written once over a run of columns belongs to each of them.
    """
    result, last = [], ""
    for cell in cells:
        last = cell or last
        result.append(last)
    return result
