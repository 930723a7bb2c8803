"""Tables for a page. The template shows their first rows, and tables.js lets the reader search, sort and save them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from metabolomics.report.rendering import for_json

MOST_ROWS = 12_000  # so that the page stays small enough to mail


@dataclass(frozen=True)
class Column:
    title: str
    text: list[str]  # as shown, and as searched
    layout: str = ""  # CSS classes: a `number` is aligned, a `wide` one keeps its width, a phone leaves out a `minor`
    values: dict[str, list[Any]] = field(default_factory=dict)  # saved in place of the text; the first is sorted by
    styles: list[str] = field(default_factory=list)  # a CSS class for each cell
    choices: list[Any] = field(default_factory=list)  # for each cell, the suggestions that can be chosen


def column(
    title: str,
    text: Iterable[str],
    layout: str = "",
    values: Mapping[str, Iterable[Any]] | None = None,
    styles: Iterable[str] = (),
    choices: Iterable[Any] = (),
) -> Column:
    numbers = {name: list(map(for_json, own)) for name, own in (values or {}).items()}
    return Column(title, list(text), layout, numbers, list(styles), list(choices))


def count_column(title: str, counts: pd.Series, layout: str = "") -> Column:
    text = ["" if math.isnan(count) else f"{count:.0f}" for count in counts.astype(float)]
    return column(title, text, f"number {layout}", {title: counts})


def page_table(
    name: str, file: str, columns: Sequence[Column], page_size: int = 10, **for_search: Iterable[Any]
) -> dict[str, Any]:
    """`file` has the whole table. `for_search` may have each row's `aliases`, and the `kinds` to filter by."""
    return {
        "name": name,
        "file": file,
        "page_size": page_size,
        "rows": len(columns[0].text),
        "columns": [vars(one) for one in columns],
        **{key: list(own) for key, own in for_search.items()},
    }
