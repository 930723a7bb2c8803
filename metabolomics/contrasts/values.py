"""A study's values as they are tested, for use elsewhere."""

import numpy as np
import pandas as pd

from metabolomics.contrasts.design import Design
from metabolomics.contrasts.parts import parts_of
from metabolomics.dataset.labels import distinct
from metabolomics.options import Contrast
from metabolomics.preparing.as_tested import as_tested, without_batches
from metabolomics.preparing.study import Prepared, Scaled


def values_of(study: Prepared, contrast: Contrast) -> pd.DataFrame:
    """Log2 values, with the metabolites' names as the index and a column for each sample.

    Those of the contrast's samples; or, if it names no groups, of all but QCs and blanks.
    """
    if not study.scaled:
        return pd.DataFrame(index=pd.Index([], name="name"))
    if not contrast.compares_samples:
        return pd.concat(
            _table(part, np.flatnonzero(part.injections.is_sample), contrast, None) for part in study.scaled
        )
    parts, _ = parts_of(study, contrast, announce=False)
    return pd.concat(_table(scaled, design.positions, contrast, design.sample_terms) for scaled, _, design in parts)


def _table(part: Scaled, samples: np.ndarray, contrast: Contrast, terms: np.ndarray | None) -> pd.DataFrame:
    like = terms[:, 0] == 0 if contrast.each_sample and terms is not None else slice(None)
    logged = as_tested(part, samples, contrast, like)
    if contrast.batch_term:
        logged = without_batches(logged, part.injections.batch[samples], terms)
    ids = distinct(part.dataset.ids.iloc[samples])
    return pd.DataFrame(logged, pd.Index(part.dataset.names, name="name"), ids)


def samples_of(study: Prepared, contrast: Contrast) -> pd.DataFrame:
    """Each sample's `group` in words, its `outcome`, and its `pair` or -1, by its ID. Controls come first."""
    parts, _ = parts_of(study, contrast, announce=False)
    samples = pd.concat(_described(scaled, design) for scaled, _, design in parts)
    return samples[~samples.index.duplicated()].sort_values("place", kind="stable").drop(columns="place")


def _described(part: Scaled, design: Design) -> pd.DataFrame:
    contrast, tested, interaction = design.contrast, design.sample_tested, design.interaction
    table = pd.DataFrame(
        {"group": "", "outcome": tested, "pair": -1, "place": 0.0}, distinct(part.dataset.ids.iloc[design.positions])
    )
    if not contrast.outcome:
        table["group"] = np.where(tested, " or ".join(contrast.case), " or ".join(contrast.control))
        table["place"] = tested
    if interaction and interaction.levels:
        levels = np.array(interaction.levels, object)[interaction.sample_values.astype(int)]
        table["group"] = (table["group"] + ", " + levels).str.removeprefix(", ")
        table["place"] += 2 * interaction.sample_values
    if design.pairs is not None and len(design.pairs) == len(table):  # replicates would each need a line
        table["pair"] = design.pairs
    return table
