"""Ready results: a table of names with fold changes and p-values, or with states."""

import logging
import re
from pathlib import Path

import numpy as np
import pandas as pd

from metabolomics.errors import UserError, listing
from metabolomics.study.annotation import described
from metabolomics.study.labels import distinct, matching_column
from metabolomics.study.scale import TO_LOG2
from metabolomics.study.settings import Settings
from metabolomics.study.vocabulary import chemical_share, name_rank
from metabolomics.tables import Grid, numeric_column
from metabolomics.tables.grid import unguard

log = logging.getLogger(__name__)

# On headers in lower case without punctuation. A prefix or suffix may name the test or the contrast.
_ROLES = {
    "q": re.compile(r"(?!.*log).*(fdr|qval|padj|adjp|adjustedp|p(val(ue)?)?(adj|bh|corr)|correctedp).*|q|bh"),
    "p": re.compile(r"(?!.*log).*(pval|rawp).*|p"),
    "log2fc": re.compile(r".*(log2?(fc|fold|ratio)|l2fc).*|lfc"),
    "fold_change": re.compile(r"(?!.*log).*foldchange.*|fc|fold|ratio|effectsize"),
    "state": re.compile("state|perturbed|significant|changed"),
}
_MOST_COLUMNS = 25
_STATES = dict.fromkeys(["1", "1.0", "true", "yes", "up", "down", "perturbed"], 1.0)
_STATES |= dict.fromkeys(["0", "0.0", "false", "no", "ns", "unchanged", "unperturbed"], 0.0)
_STATES |= dict.fromkeys(["", "na", "nan"], np.nan)


def is_results(grid: Grid, settings: Settings) -> bool:
    """Whether results are what the grid is for, and not a few columns beside its measurements."""
    return _header_row(grid, settings) is not None and grid.cells.shape[1] <= _MOST_COLUMNS


def _header_row(grid: Grid, settings: Settings) -> int | None:
    for row, cells in enumerate(grid.cells[:30]):
        found = _candidates(cells.tolist(), settings)
        if (cells != "").sum() >= min(2, len(cells) - 1) and (found["p"] or found["q"] or found["state"]):
            return row
    return None


def read_results(grid: Grid, settings: Settings) -> pd.DataFrame | None:
    """`described`'s columns with `log2fc`, `p`, `q` and perhaps `state`; None if the grid has no such columns."""
    if (start := _header_row(grid, settings)) is None:
        return None
    headers = distinct(grid.cells[start].tolist())
    roles: dict[str, str] = {}
    for role, found in _candidates(headers, settings).items():
        if len(found) > 1:
            raise UserError(
                f"{grid.source}: {listing(found)} could each be {role}. Choose one with `columns: {{{role}: ...}}`."
            )
        roles |= {role: found[0]} if found else {}
    if lacking := [name for name in settings.columns.values() if not matching_column(name, headers)]:
        raise UserError(
            f"{grid.source} has no column {listing(lacking)}. Under `columns`, name one of {listing(headers)}."
        )
    rows = start + 1 + np.flatnonzero((grid.cells[start + 1 :] != "").any(axis=1))
    text = pd.DataFrame(grid.cells[rows].tolist(), columns=headers, dtype=str).map(unguard)
    others = text.drop(columns=list(roles.values()))
    if others.empty:
        raise UserError(f"{grid.source} has no metabolite names. Add a column `name`, and a row for each.")
    name = matching_column(settings.columns.get("name", "\0"), others.columns)
    name = name or max(others, key=lambda header: (name_rank(header), chemical_share(others[header])))
    table = described(others.drop(columns="name", errors="ignore").assign(name=others[name]), settings, grid.source)
    for role in ("log2fc", "p", "q", "fold_change"):
        if role in roles:
            table[role] = _numbers(grid, rows, headers.index(roles[role]), roles[role], role in ("p", "q"))
    if "fold_change" in table:
        ratios = table.pop("fold_change")
        table["log2fc"] = table["log2fc"] if "log2fc" in table else _log2(ratios, roles["fold_change"], grid, settings)
    elif "log2fc" in table:
        table["log2fc"] *= TO_LOG2.get(settings.scale or "", 1)
    if "state" in roles and (roles["state"].lower() == "state" or not {"p", "q"} & set(roles)):
        table["state"] = _states(text[roles["state"]], rows, grid)
    log.info("%s: ready results, with %s.", grid.source, ", ".join(f"{role} from {c!r}" for role, c in roles.items()))
    return table.reindex(columns=list(dict.fromkeys([*table, "log2fc", "p", "q"])))


def _candidates(headers: list[str], settings: Settings) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {role: [] for role in _ROLES}
    for header in headers:
        squeezed = re.sub(r"[\W_]", "", header.lower())
        if role := next((role for role, form in _ROLES.items() if len(header) < 60 and form.fullmatch(squeezed)), None):
            found[role].append(header)
    for role in _ROLES.keys() & settings.columns.keys():
        chosen = matching_column(settings.columns[role], headers)
        found = {other: [c for c in columns if c != chosen] for other, columns in found.items()}
        found[role] = [chosen] if chosen else []
    return found


def _numbers(grid: Grid, rows: np.ndarray, column: int, header: str, is_probability: bool) -> np.ndarray:
    cells = grid.cells[:, column]
    if is_probability and (bounds := np.strings.startswith(cells, "<")).any():
        log.warning(
            "%s: %d values such as <0.001 in %r count as that bound.", Path(grid.file).name, bounds.sum(), header
        )
        cells[:] = np.strings.lstrip(cells, "< ")
    cells[np.isin(np.strings.lstrip(cells, "-").tolist(), ["Inf", "inf"])] = ""
    values = numeric_column(grid, rows, column, header)
    if is_probability and len(bad := np.flatnonzero((values < 0) | (values > 1))):
        raise UserError(
            f"{grid.place(rows[bad[0]], column)}: {values[bad[0]]:g} is no probability. Give p itself, from 0 to 1."
        )
    return values


def _log2(changes: pd.Series, header: str, grid: Grid, settings: Settings) -> pd.Series:
    if settings.scale in TO_LOG2:
        return changes * TO_LOG2[settings.scale]
    if (changes < 0).any() and (changes.abs() < 1).any():
        raise UserError(
            f"{grid.source}: column {header!r} has negative values, so it holds no ratios. "
            "If it is logged, set `scale` to log2, ln or log10."
        )
    log.warning("%s: %r is read as a plain ratio. If it is logged, set `scale`.", Path(grid.file).name, header)
    return np.sign(changes) * np.log2(changes.abs().where(changes != 0))  # some tools write a halving as -2


def _states(cells: pd.Series, rows: np.ndarray, grid: Grid) -> pd.Series:
    if (bad := ~cells.str.lower().isin(_STATES)).any():
        place = f"{grid.source}, row {rows[bad.argmax()] + 1}, column {cells.name!r}"
        raise UserError(f"{place}: {cells[bad.argmax()]!r} is no state. Give 1 (perturbed), 0 or a blank.")
    return cells.str.lower().map(_STATES)
