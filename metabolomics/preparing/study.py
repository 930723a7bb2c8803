"""A study, read and scaled once for all its contrasts."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from metabolomics.dataset import sample_ids
from metabolomics.dataset.groups import spellings
from metabolomics.dataset.labels import matching_column
from metabolomics.dataset.model import Dataset, LeftOut, Study
from metabolomics.errors import UserError, did_you_mean, listing
from metabolomics.options import Contrast, Entry, Preparing, Reading
from metabolomics.options.entries import compares_samples
from metabolomics.preparing import replicates
from metabolomics.preparing.scale import to_log2
from metabolomics.readers.combining import has_facts
from metabolomics.readers.loading import read_study
from metabolomics.readers.ready import read_results
from metabolomics.readers.results import Results


@dataclass(frozen=True, eq=False)
class Scaled:
    """One table of measurements, with its values on the log2 scale."""

    dataset: Dataset
    logged: np.ndarray  # its values on the log2 scale
    scale: str  # that they had


@dataclass(frozen=True, eq=False)
class Prepared:
    """A study as its contrasts start from it. It holds either measurements or ready results."""

    scaled: list[Scaled] = field(default_factory=list)
    results: list[Results] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    @property
    def study(self) -> Study:
        return Study([part.dataset for part in self.scaled], self.left_out)

    @property
    def metabolite_tables(self) -> list[pd.DataFrame]:
        return [part.dataset.metabolites for part in self.scaled] + [part.metabolites for part in self.results]


def prepare(entry: Entry, has_samples: bool | None = None) -> Prepared:
    """Read and scale the study of an entry in the config.

    From a study's entry. `has_samples` says whether it holds measurements, where no contrast is there to tell.
    """
    reading, preparing = Reading.of(entry), Preparing.of(entry)
    if has_samples is None:
        has_samples = compares_samples(entry)
    if has_samples:
        is_meant = partial(_has_groups, reading=reading, contrast=Contrast.of(entry))
        return prepared(read_study(reading, is_meant), preparing)
    results, left_out = read_results(reading)
    if preparing.leave_out_samples:
        raise UserError(f"{results[0].source} holds ready results, which have no samples. Remove `leave_out_samples`.")
    return Prepared(results=results, left_out=left_out)


def prepared(study: Study, options: Preparing) -> Prepared:
    """A study that has been read, on the log2 scale and without the samples that are left out."""
    scaled = []
    for dataset in _without_named_samples(study.datasets, options.leave_out_samples):
        is_judged = is_usable(dataset)
        if not is_judged.any():
            is_judged[:] = True
        logged, scale = to_log2(dataset.values, options.scale, dataset.unit, dataset.title, is_judged)
        scaled.append(Scaled(replicates.with_stems(dataset), logged, scale))
    return Prepared(scaled, left_out=study.left_out)


def is_usable(dataset: Dataset) -> np.ndarray:
    """For each sample, whether it is no quality control or blank, and has no faulty value."""
    usable = ~sample_ids.technical_samples(dataset.samples).to_numpy()
    usable[[fault.sample for fault in dataset.faults]] = False
    return usable


def _has_groups(dataset: Dataset, reading: Reading, contrast: Contrast) -> bool:
    """Which of a workbook's sheets is meant."""
    if not has_facts(dataset, reading):
        return False
    group, wanted = matching_column(contrast.group, dataset.samples.columns), contrast.case + contrast.control
    if group is None or not wanted:
        return True
    return any(spellings(label, dataset.samples[group].unique().tolist()) for label in wanted)


def _without_named_samples(datasets: list[Dataset], names: tuple[str, ...]) -> list[Dataset]:
    found = {name: [_is_called(dataset, name) for dataset in datasets] for name in names}
    for name, matches in found.items():
        if not any(match.any() for match in matches):
            ids = pd.concat([dataset.ids for dataset in datasets])
            raise UserError(
                f"{datasets[0].source} has no sample {name!r}.{did_you_mean(name, ids)} Under `leave_out_samples`, "
                f"give IDs such as {listing(ids, 3)}."
            )
    kept = []
    for number, dataset in enumerate(datasets):
        is_out = np.zeros(len(dataset.ids), bool)
        for matches in found.values():
            is_out |= matches[number]
        kept.append(dataset.without_samples(is_out, "samples that the settings leave out"))
    return kept


def _is_called(dataset: Dataset, name: str) -> np.ndarray:
    """By the ID or the sample's name, with or without an exporter's decoration."""
    columns = [
        dataset.ids,
        *(cells for header, cells in dataset.samples.items() if str(header).lower() == "sample name"),
    ]
    for form in (str, sample_ids.undecorated):
        for cells in columns:
            if (is_match := cells.map(form) == form(name)).any():
                return is_match.to_numpy()
    return np.zeros(len(dataset.ids), bool)
