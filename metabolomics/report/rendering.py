"""What all pages share. Templates escape everything, and the pages' scripts set text, never markup."""

import math
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

MOST_ROWS = 5000  # of a table on a page, which must stay small enough to mail

templates = Environment(loader=PackageLoader("metabolomics.report"), autoescape=True, undefined=StrictUndefined)
templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False, "allow_nan": False}


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{name: _for_json(cell) for name, cell in row.items()} for row in table.head(MOST_ROWS).to_dict("records")]


def _for_json(cell: Any) -> Any:
    if pd.isna(cell):
        return None
    if not isinstance(cell, float):
        return cell
    if math.isinf(cell):  # JSON has no such number, but JavaScript reads these words as one
        return "Infinity" if cell > 0 else "-Infinity"
    return float(f"{cell:.4g}")
