"""The Metabolomics Workbench's way of writing several facts in one cell: `Diet:fed | Sex:F`."""

from collections.abc import Iterable

import pandas as pd

from metabolomics.dataset.labels import distinct

Pairs = list[tuple[str, str]]


def pairs_in(text: str, between: str = "|", within: str = ":") -> Pairs:
    parts = (item.partition(within) for item in text.split(between))
    return [(key.strip(), value.strip()) for key, found, value in parts if found]


def numbered(pairs: Pairs) -> dict[str, str]:
    """A key that comes again with another value is numbered, so that neither is lost."""
    pairs = list(dict.fromkeys(pairs))
    return dict(zip(distinct(key for key, _ in pairs), (value for _, value in pairs), strict=True))


def factor_table(cells: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame([numbered(pairs_in(cell)) for cell in cells], dtype=str).fillna("")
