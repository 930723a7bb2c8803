"""Which way round a data table is."""

from collections.abc import Callable

import numpy as np

from metabolomics.dataset import vocabulary
from metabolomics.dataset.labels import matching_column
from metabolomics.dataset.model import Dataset
from metabolomics.dataset.name_parts import facts_and_name_parts
from metabolomics.dataset.vocabulary import chemical_share
from metabolomics.errors import UserError
from metabolomics.options import Reading
from metabolomics.readers.parts.layout import Layout
from metabolomics.readers.side_tables import SideTable, with_lists, with_sheets

# By how much one reading must lead, for a criterion to decide.
_ANY_LEAD = 0
_FILES_LEAD = 0.5
_CHEMICAL_LEAD = 0.15
_SPREAD_LEAD = 1.0

_USUAL_GROUP = 3  # samples for each label, at least
_LEAST_SPREAD = 0.05  # keeps the logarithm finite
_MOST_LINES = 300  # each way, that are looked at


def likelier(
    outlines: dict[Layout, Dataset], sheets: list[SideTable], others: list[SideTable], options: Reading
) -> Layout:
    """Of a grid's two readings, the one that leads clearly by the first criterion that tells them apart."""
    if len(outlines) == 1:
        return next(iter(outlines))
    joined = {}
    for layout, outline in outlines.items():
        dataset, unused = with_lists(outline, others, options)
        joined[layout] = with_sheets(dataset, sheets + unused)
    criteria: list[tuple[Callable[[Layout], float], float]] = [
        (lambda layout: any(sheet.source in joined[layout].companions for sheet in sheets), _ANY_LEAD),
        (lambda layout: has_named_labels(joined[layout], options), _ANY_LEAD),
        (lambda layout: share_of_files(joined[layout]), _FILES_LEAD),
        (lambda layout: chemical_share(joined[layout].names), _CHEMICAL_LEAD),
        (lambda layout: has_named_columns(joined[layout], options), _ANY_LEAD),
        (lambda layout: level_spread(layout.cut(layout.grid.plain)), _SPREAD_LEAD),
        (lambda layout: has_labels(joined[layout]), _ANY_LEAD),
    ]
    first, second = outlines
    for criterion, least_lead in criteria:
        lead = float(criterion(first)) - float(criterion(second))
        if abs(lead) > least_lead:
            return first if lead > 0 else second
    raise UserError(
        f"{first.grid.source}: nothing shows whether samples are in rows or in columns. "
        "Set `samples_in` (--samples-in) to rows or columns."
    )


def has_named_labels(dataset: Dataset, options: Reading) -> bool:
    """Whether a fact that the user names is there, and sorts the samples into groups."""
    samples = facts_and_name_parts(dataset.samples, options.pattern)
    for name in filter(None, (matching_column(name, samples.columns) for name in options.facts)):
        labels = samples[name][samples[name] != ""]
        if 1 < labels.nunique() <= len(labels) / 2:
            return True
    return False


def has_named_columns(dataset: Dataset, options: Reading) -> bool:
    has_facts = any(matching_column(name, dataset.samples.columns) for name in options.facts)
    return has_facts or matching_column(options.columns.get("name"), [dataset.name_column]) is not None


def share_of_files(dataset: Dataset) -> float:
    """Samples are often named after their raw files; metabolites never are."""
    return dataset.ids.map(vocabulary.RAW_FILE.search).notna().mean()


def level_spread(values: np.ndarray) -> float:
    """Metabolites differ in level by orders of magnitude; samples hardly do."""
    values = values[:: 1 + len(values) // _MOST_LINES, :: 1 + values.shape[1] // _MOST_LINES]
    is_positive = (values > 0) & np.isfinite(values)
    if not is_positive.any():
        return 0
    levels = np.log(np.where(is_positive, values, 1)).sum(axis=1) / np.maximum(1, is_positive.sum(axis=1))
    return float(np.log(levels[is_positive.any(axis=1)].std() + _LEAST_SPREAD))


def has_labels(dataset: Dataset) -> bool:
    """Whether any fact sorts the samples into groups."""
    return any(1 < cells.nunique() <= len(cells) / _USUAL_GROUP for _, cells in dataset.samples.items())
