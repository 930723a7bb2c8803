"""One table of measurements, as numbers."""

import logging
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from metabolomics.errors import UserError, did_you_mean, listing
from metabolomics.study.annotation import described
from metabolomics.study.layout import Layout
from metabolomics.study.settings import Settings
from metabolomics.study.vocabulary import chemical_share
from metabolomics.tables import numbers

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Assay:
    file: str
    sheet: str
    samples_in: str
    features: pd.DataFrame  # as `described` gives them
    samples: pd.DataFrame  # the ID, then the other attributes
    values: np.ndarray  # (features, samples), NaN where missing
    faults: np.ndarray  # for each sample, a message on its first unreadable cell; it matters only if the sample is used
    left_out: list[str]
    listed_labels: set[str]

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {self.sheet!r}" if self.sheet else self.file

    @property
    def title(self) -> str:
        """For messages that reach the report, which others may read: without the folders."""
        return Path(self.file).name


def read_assay(layout: Layout, kinds: np.ndarray, plain: np.ndarray, settings: Settings) -> Assay:
    """`kinds` and `plain` are the grid's cells as `numbers.classify` gives them."""
    grid, written = layout.grid, layout.features["name"]
    stems = _wide_parts(written, settings)["metabolite"].fillna(written) if settings.is_wide else written
    kept = _chosen(stems, settings, grid.source) & ~np.asarray(layout.features.get("unlisted", False))
    left_out = layout.left_out + list(dict.fromkeys(layout.features.get("code", stems)[~kept]))
    layout = replace(layout, rows=layout.rows[kept], features=layout.features[kept].reset_index(drop=True))
    cells, kinds = layout.cut(grid.cells), layout.cut(kinds)
    values = numbers.resolve(cells, kinds, layout.cut(plain), grid.separator, layout.place, settings.decimal)
    faults = np.full(len(layout.columns), "", object)
    for sample in np.flatnonzero((kinds == numbers.WORD).any(axis=0)).tolist():
        feature = int(np.argmax(kinds[:, sample] == numbers.WORD))
        faults[sample] = (
            f"{layout.place(feature, sample)}: {cells[feature, sample]!r} is not a number. Correct it; or list it "
            f"under `missing` if it means no value; or list {layout.features['name'][feature]!r} under `leave_out`."
        )
    _refuse_misreadings(layout, settings)
    features = described(layout.features, settings, grid.source)
    assay = Assay(
        grid.file,
        grid.sheet,
        layout.samples_in,
        features,
        layout.samples,
        values,
        faults,
        left_out,
        layout.listed_labels,
    )
    return _long(assay, settings) if settings.is_wide else assay


def _refuse_misreadings(layout: Layout, settings: Settings) -> None:
    """Two kinds of table that would give plausible numbers for the wrong things."""
    for name, cells in layout.samples.items():
        if len(layout.rows) <= 3 < cells.nunique() <= len(cells) / 6 and chemical_share(cells) > 0.3:
            raise UserError(
                f"{layout.grid.source} seems to have a line for each value, with the metabolite in {name!r}. "
                "Pivot it to a line for each sample and a column for each metabolite."
            )
    is_guessed = layout.samples_in == "columns" and "name" not in settings.columns
    if is_guessed and layout.features["name"].str.fullmatch(r"\d+[.,]\d+").mean() > 0.5:
        raise UserError(
            f"{layout.grid.source}: the metabolites' names would be {listing(layout.features['name'], 3)}, "
            "which look like measurements. Add their names, or say where they are with `columns: {name: ...}`."
        )


def _chosen(names: pd.Series, settings: Settings, source: str) -> np.ndarray:
    """From the first metabolite to the last, without those to leave out. A wide table has that range once a visit."""
    first, last = settings.first_metabolite, settings.last_metabolite
    for key, name in (("first_metabolite", first), ("last_metabolite", last)):
        if name and name not in set(names):
            raise UserError(
                f"{source}: `{key}` is {name!r}, which heads no numbers.{did_you_mean(name, names)} Correct it."
            )
    kept, inside = [], first is None
    for name in names:
        inside |= name == first
        kept.append(inside and name not in settings.leave_out)
        inside &= name != last
    return np.array(kept, bool)


def _wide_parts(names: pd.Series, settings: Settings) -> pd.DataFrame:
    assert settings.pattern is not None
    return names.str.extract(settings.pattern)[list(settings.pattern.groupindex)]


def _long(assay: Assay, settings: Settings) -> Assay:
    """Turn a row for each subject, with columns such as `Ala_T0`, into a sample for each subject and visit."""
    parts = _wide_parts(assay.features["as_written"], settings).dropna()
    visits = parts.drop(columns="metabolite")
    if visits.empty or parts.duplicated().any():
        raise UserError(
            f"{assay.source}: `pattern` must split columns such as {listing(assay.features['name'][-3:])} into a "
            "`metabolite` and a visit, each pair once. Try '(?P<metabolite>.+)_(?P<visit>[^_]+)$'."
        )
    names = parts["metabolite"].drop_duplicates()
    values, samples = [], []
    for visit, columns in parts.groupby(list(visits.columns), sort=False):
        values.append(pd.DataFrame(assay.values[columns.index], index=columns["metabolite"]).reindex(names))
        of_visit = assay.samples.assign(**dict(zip(visits.columns, visit, strict=True)))
        of_visit.insert(0, "sample at visit", assay.samples.iloc[:, 0] + " " + " ".join(visit))
        samples.append(of_visit)
    return replace(
        assay,
        features=assay.features.loc[names.index].assign(name=names, as_written=names).reset_index(drop=True),
        samples=pd.concat(samples, ignore_index=True),
        values=np.hstack(values),
        faults=np.tile(assay.faults, len(samples)),
        left_out=assay.left_out + assay.features["name"].drop(parts.index).tolist(),
    )


def visit_suffixes(names: pd.Series) -> list[str]:
    """Endings such as `_T0` that most metabolites have several of: the sign of a wide table."""
    parts = names.str.extract(re.compile(r"(.+)_([A-Za-z]+\d*)$")).dropna()
    repeated = parts[parts[0].duplicated(keep=False)].drop_duplicates()
    return sorted(set(repeated[1])) if len(repeated) > 0.7 * len(names) and repeated[1].nunique() < 20 else []
