"""The user's say in which rows are metabolites: `first_metabolite`, `last_metabolite` and `leave_out`."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from metabolomics.dataset.labels import folded, matching_column
from metabolomics.dataset.model import Dataset
from metabolomics.dataset.options import Reading
from metabolomics.errors import UserError, did_you_mean


def selected(dataset: Dataset, options: Reading) -> Dataset:
    names = dataset.names
    if options.pattern and options.has_visit_columns:
        names = names.str.extract(options.pattern)["metabolite"].fillna(names)
    is_out = ~_in_range(names, options, dataset.source) | names.isin(options.leave_out)
    dataset = dataset.noting("lines that the settings leave out", names[is_out].unique())
    return with_named_rows_as_facts(dataset.with_rows_as_facts(is_out), options.facts)


def with_named_rows_as_facts(dataset: Dataset, facts: Iterable[str]) -> Dataset:
    """A line of numbers that the user names as a group, an outcome or a covariate is no metabolite."""
    lacking = {folded(name) for name in facts if matching_column(name, dataset.samples.columns) is None}
    if not lacking:
        return dataset
    is_named = dataset.names.map(folded).isin(lacking)
    noted = dataset.noting("lines named as facts about the samples", dataset.names[is_named])
    return noted.with_rows_as_facts(is_named)


def _in_range(names: pd.Series, options: Reading, source: str) -> np.ndarray:
    """From the first metabolite to the last. A table with columns for each visit has that range once a visit."""
    first, last = options.first_metabolite, options.last_metabolite
    for key, name in (("first_metabolite", first), ("last_metabolite", last)):
        if name and name not in set(names):
            raise UserError(
                f"{source}: `{key}` is {name!r}, which heads no numbers.{did_you_mean(name, names)} Correct it."
            )
    inside, is_inside = [], first is None
    for name in names:
        is_inside |= name == first
        inside.append(is_inside)
        is_inside &= name != last
    return np.array(inside, bool)
