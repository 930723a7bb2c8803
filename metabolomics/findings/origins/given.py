"""Origins for a table that a caller hands over: a differential table, or z-scores, of one sample or of many."""

import os
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from metabolomics.compounds import map_table
from metabolomics.contrasts.given import checked_differential, numbers_in, with_text_names
from metabolomics.errors import UserError, listing
from metabolomics.findings.origins import candidates as candidate_genes
from metabolomics.findings.origins.changes import z_of_contrast
from metabolomics.findings.origins.metabolism import why_no_origins
from metabolomics.findings.origins.ranking import NOTHING_TO_GO_BY, Ranker
from metabolomics.network import Network
from metabolomics.tables.columns import FOUND_DIFFERENCE, PRECISION
from metabolomics.tables.identifiers import id_columns

_PARTS = ("contrast", "sample")  # each value of these columns is ranked by itself

Rows = tuple[tuple[str, ...], ...]  # a name and its IDs


def rank_table(
    network: Network,
    table: pd.DataFrame,
    candidates: str | os.PathLike[str] | Iterable[str] | None,
    overrides: Path | None,
) -> pd.DataFrame:
    """The rankings of a table's samples or contrasts below one another, each named as in the table."""
    if fault := why_no_origins(network):
        raise UserError(fault)
    table = with_text_names(table).reset_index(drop=True)
    if table.empty:
        raise UserError("The table has no rows. Give one for each metabolite.")
    keys = [name for name in _PARTS if name in table]
    parts = list(table.groupby(keys, sort=False, dropna=False)) if keys else [((), table)]
    described = pd.concat([table["name"], id_columns(table.drop(columns=["name", *keys]))], axis=1)
    # A name may come twice in a sample, as from two platforms.
    repeat = described.groupby([*described.columns, *(table[key] for key in keys)], dropna=False).cumcount()
    position = described.groupby([*described.columns, repeat], sort=False).ngroup()
    rows = tuple(map(tuple, described[~position.duplicated()].to_numpy().tolist()))
    ranker = (_ranker.__wrapped__ if overrides else _ranker)(network, tuple(described.columns), rows, overrides)
    if not ranker.panel.names:
        raise UserError(f"{NOTHING_TO_GO_BY} Check the names with mb.map_metabolites.")
    by_contrast = table.attrs.get("candidates", {})  # as given to `compare`
    genes_of = lru_cache(lambda given: candidate_genes.among(given, ranker.genes))
    rankings = []
    for labels, part in parts:
        own = dict(zip(keys, labels, strict=True))
        z = np.full(len(rows), np.nan)
        z[position[part.index]] = _z(part)
        given = by_contrast.get(own.get("contrast", "")) if candidates is None else candidates
        ranking = ranker.rank(z, genes_of(candidate_genes.as_key(given))).table
        rankings.append(ranking.assign(**own)[[*keys, *ranking.columns]])
    return pd.concat(rankings, ignore_index=True)


@lru_cache(maxsize=1)
def _ranker(network: Network, columns: tuple[str, ...], rows: Rows, overrides: Path | None) -> Ranker:
    return Ranker(network, map_table(pd.DataFrame(list(rows), columns=list(columns)), network, overrides))


def _z(table: pd.DataFrame) -> np.ndarray:
    if "z" in table and (table["z"].notna().any() or "log2fc" not in table):
        return numbers_in(table, "z")
    if "log2fc" not in table:
        raise UserError(
            f"The table has only {listing(table.columns)}. Origins need the direction of each change: add a column "
            "'z', or 'log2fc' with 'p'."
        )
    differential, _ = checked_differential(table)
    z = z_of_contrast(differential.assign(**{name: numbers_in(table, name) for name in (*PRECISION, FOUND_DIFFERENCE)}))
    if np.isnan(z).all():
        raise UserError("No row of the table has both a test's result and a direction. Origins need 'log2fc' or 'z'.")
    return z
