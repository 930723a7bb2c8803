"""Sample sheets and metabolite lists, joined to a data table by whichever of their columns holds its IDs."""

import logging
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metabolomics.errors import UserError
from metabolomics.study import vocabulary
from metabolomics.study.labels import distinct, matching_column
from metabolomics.study.settings import Settings
from metabolomics.study.vocabulary import chemical_share, name_rank, words
from metabolomics.tables import Grid
from metabolomics.tables.grid import unguard

log = logging.getLogger(__name__)

_FILE_ENDING = re.compile(r"(\.(mzx?ml|raw|d|wiff|cdf|abf))?( peak (area|height))?$")


@dataclass(frozen=True, eq=False)
class SideTable:
    file: str
    source: str
    table: pd.DataFrame

    @classmethod
    def of(cls, grid: Grid) -> "SideTable":
        counts = (grid.cells != "").sum(axis=1)
        start = int(np.argmax((counts > 0.6 * np.median(counts[counts > 0])) & (counts >= min(2, counts.max()))))
        rows = grid.cells[start + 1 :][counts[start + 1 :] > 0].tolist()
        table = pd.DataFrame(rows, columns=distinct(grid.cells[start].tolist()), dtype=str).map(unguard)
        return cls(grid.file, grid.source, table.loc[:, (table != "").any()])


def join_samples(samples: pd.DataFrame, side: SideTable, settings: Settings) -> pd.DataFrame | None:
    """The samples with the sheet's columns added, or None if it does not list them."""
    keys = [name for name in samples if name == samples.columns[0] or _can_identify(samples[name])]
    joined = _join(samples[keys], side, settings.named_attributes)
    if joined is None:
        return None
    samples = samples.copy()
    for name in joined.columns.drop(samples.columns[0], errors="ignore"):
        own = samples.get(name, pd.Series("", samples.index))
        differs = (own != "") & (joined[name] != "") & (own != joined[name])
        if differs.any() and any(matching_column(used, [name]) for used in settings.named_attributes):
            raise UserError(
                f"{side.source}: column {name!r} gives sample {samples.iloc[differs.argmax(), 0]!r} another value than "
                "the study's other tables do. Correct it, or rename the column that you mean."
            )
        samples[name] = own.where(own != "", joined[name])
    return samples


def join_features(features: pd.DataFrame, side: SideTable, settings: Settings) -> pd.DataFrame | None:
    """The metabolites with the list's columns added, or None if it does not list them.

    Where the data has codes (M1, M2) and the list has names, those replace them, and an unlisted code gets no name.
    """
    joined = _join(features[["name"]], side, [])
    if joined is None:
        return None
    features = pd.concat([features, joined], axis=1).set_axis(distinct([*features, *joined]), axis=1)
    named = matching_column(settings.columns.get("name", "\0"), joined.columns)
    best = named or max(joined, key=lambda name: (chemical_share(joined[name]) > 0.2, name_rank(name)))
    if named or (name_rank(best) and chemical_share(joined[best]) > chemical_share(features["name"]) + 0.2):
        features["code"], features["name"] = features["name"], joined[best]
        features["unlisted"] = (joined == "").all(axis=1)
    return features


def _can_identify(cells: pd.Series) -> bool:
    """A running number would match any other table's, and a label would match by chance."""
    is_named = vocabulary.SAMPLE_ID.fullmatch(words(str(cells.name))) or vocabulary.SUBJECT.search(
        words(str(cells.name))
    )
    return bool(is_named) or (cells.nunique() > 0.75 * len(cells) and not cells.str.fullmatch(r"[\d.,]*").all())


def _loose(text: str) -> str:
    """An ID as it is after R, a file system or a repository has handled it."""
    return re.sub(r"^x(?=\d)", "", re.sub(r"[\W_]+", "_", _FILE_ENDING.sub("", text.casefold())).strip("_"))


def _join(keys: pd.DataFrame, side: SideTable, must_agree: list[str]) -> pd.DataFrame | None:
    """The side table's row for each row of `keys`, blank where it has none, by the pair of columns that match best."""
    best, best_merit = None, (0, False, False, False)
    for form in (str, _loose):
        theirs = {name: side.table[name].map(form) for name in side.table}
        for own_name in keys:
            own = keys[own_name].map(form)
            if own.nunique() < keys[own_name].nunique():
                continue  # the loose form would merge IDs
            for name, other in theirs.items():
                shared = (set(own) & set(other)) - {""}
                if len(shared) < max(2, min(own.nunique(), other.nunique()) / 2):
                    continue
                is_id = bool(vocabulary.SAMPLE_ID.fullmatch(words(name)))
                merit = (int(own.isin(shared).sum()), len(shared) == other.isin(shared).sum(), name == own_name, is_id)
                if merit > best_merit:
                    best, best_merit = (own, other), merit
    if best is None:
        return None
    own, other = best
    by_key = side.table[other.isin(own) & (other != "")].groupby(other.to_numpy()[other.isin(own) & (other != "")])
    clashes = by_key.nunique() > 1
    for used in must_agree:
        if (name := matching_column(used, clashes.columns)) and clashes[name].any():
            raise UserError(
                f"{side.source}: {clashes[name].idxmax()!r} is listed twice, with different {name!r}. Keep one."
            )
    return by_key.first().mask(clashes, "").reindex(own, fill_value="").set_axis(keys.index)
