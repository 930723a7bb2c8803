"""Which cells are numbers, and what they are worth under the file's decimal mark."""

import math
import re
from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np

from metabolomics.errors import UserError

MISSING, NUMBER, MARKED_NUMBER, WORD = range(4)  # a marked number has a comma or thousands separators

_MISSING = re.compile(
    r"|[-–—.?]+|n[./]?[adfq]\.?|nan|null|none|missing|not (detected|found|available)|no peak|#[a-z/0!?]+|<na>"
    r"|(below )?[<>]? ?(l?lo[dq]|uloq|bl[dq]|bloq|bdl|bql)|[<>≤] ?[\d.,]+",
    re.IGNORECASE,
)
_GAP = "[ '’\u00a0\u2009\u202f]"
_FORMS = {
    mark: re.compile(
        rf"[-+−]?(\d+|[1-9]\d{{0,2}}((\{other}|{_GAP})\d{{3}})+|(?=\{mark}\d))(\{mark}\d*)?([eE][-+]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {
    mark: str.maketrans({**dict.fromkeys(other + _GAP[1:-1]), mark: ".", "−": "-"}) for mark, other in (".,", ",.")
}


def classify(cells: np.ndarray, missing: Collection[str] = ()) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's kind, and the value of each plain number. `missing` adds to the usual words for no value."""
    kinds, values = np.full(cells.shape, NUMBER, np.int8), np.empty(cells.shape)
    for i, row in enumerate(cells):
        texts = row.tolist()
        values[i] = [_plain(text) for text in texts]
        for j in np.flatnonzero(np.isnan(values[i])).tolist():
            kinds[i, j] = MISSING if texts[j] in missing else _kind(texts[j])
    for code in missing:
        kinds[values == _plain(code)] = MISSING
    values[kinds == MISSING] = np.nan
    return kinds, values


def _plain(text: str) -> float:
    if not text or "," in text or "_" in text:  # float() takes 1_2 for 12
        return math.nan
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


@lru_cache(maxsize=4096)
def _kind(text: str) -> int:
    if _FORMS[","].fullmatch(text) or _FORMS["."].fullmatch(text):
        return MARKED_NUMBER
    return MISSING if _MISSING.fullmatch(text) else WORD


def resolve(
    cells: np.ndarray,
    kinds: np.ndarray,
    values: np.ndarray,
    separator: str,
    place: Callable[[int, int], str],
    decimal: str | None = None,
) -> np.ndarray:
    """Complete `classify`'s values. All cells share one decimal mark; if they do not show which, the user must."""
    if decimal != "," and separator != ";" and not (kinds == MARKED_NUMBER).any():
        return values
    is_number = (kinds == NUMBER) | (kinds == MARKED_NUMBER)
    decimal = decimal or _decimal_mark(cells, is_number, separator, place)
    form, table, values = _FORMS[decimal], _TO_PLAIN[decimal], values.copy()
    for i, row in enumerate(cells):
        texts = row.tolist()
        for j in np.flatnonzero(is_number[i]).tolist():
            # A workbook's own numbers come with a point, which is never a thousands separator.
            if not form.fullmatch(texts[j]) or (
                decimal == "," and not separator and kinds[i, j] == NUMBER and "." in texts[j]
            ):
                raise UserError(
                    f"{place(i, j)}: {texts[j]!r} does not fit the decimal mark {decimal!r} of the other numbers. "
                    "Write all numbers one way."
                )
            values[i, j] = float(texts[j].translate(table))
    return values


def _decimal_mark(cells: np.ndarray, is_number: np.ndarray, separator: str, place: Callable[[int, int], str]) -> str:
    doubtful, has_integers = None, False
    for i, row in enumerate(cells):
        for j in np.flatnonzero(is_number[i]).tolist():
            marks = [mark for mark, form in _FORMS.items() if form.fullmatch(row[j])]
            if len(marks) == 1:
                return marks[0]
            if "," in row[j] or "." in row[j]:
                doubtful = doubtful or (i, j)
            else:
                has_integers = True
    if doubtful is None or ("." in cells[doubtful] and not (separator == ";" and has_integers)):
        return "."
    raise UserError(
        f"{place(*doubtful)}: {cells[doubtful]!r} may have a decimal mark or a thousands separator, and no other cell "
        'tells which. Save the file without thousands separators, or for a study set `decimal` to "." or ",".'
    )
