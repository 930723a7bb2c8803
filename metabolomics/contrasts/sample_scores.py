"""The scores of single samples, and the differential table of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from metabolomics import npz
from metabolomics.contrasts.normal_range import Deviations
from metabolomics.contrasts.statistics import Estimate, benjamini_hochberg
from metabolomics.tables.columns import PRECISION, TEST_RESULT

FORMAT = 1


@dataclass(frozen=True, eq=False)
class SampleScores:
    """Of the samples; or of the controls, each against the others."""

    metabolites: pd.DataFrame  # `name` and any IDs
    samples: list[str]
    deviations: Deviations
    has_fold_changes: np.ndarray  # for each metabolite
    thresholds: dict[str, float]  # on `p` and `q`
    fold_change: float

    def tables(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each sample with its differential table, which has `z` and `test` too."""
        return ((sample, self.table(number)) for number, sample in enumerate(self.samples))

    def long_tables(self) -> Iterator[pd.DataFrame]:
        """The parts of differential.tsv."""
        return (with_sample(table, sample) for sample, table in self.tables())

    def table(self, number: int) -> pd.DataFrame:
        own = Deviations(*(array[:, number] for array in self.deviations))
        is_tested = np.isfinite(own.z)
        log2fc = np.where(self.has_fold_changes, own.change, np.nan)
        significance = {"p": own.p, "q": benjamini_hochberg(own.p)}
        is_perturbed = np.all([significance[name] < limit for name, limit in self.thresholds.items()], axis=0)
        is_perturbed &= ~(np.abs(log2fc) < np.log2(self.fold_change))
        state = pd.Series(is_perturbed | own.by_detection, dtype="Int8").where(is_tested)
        interval = Estimate(own.change, own.error, own.freedom).interval
        precision = own.error, *interval, np.where(is_tested, 1, np.nan), own.found
        table = pd.DataFrame(
            {
                **self.metabolites.to_dict("series"),
                **significance,
                **dict(zip(PRECISION, precision, strict=True)),
                "log2fc": log2fc,
                "state": state,
                "z": own.z,
                "test": np.select([own.by_detection, is_tested], ["detection", "level"], ""),
            }
        )
        return table[[*TEST_RESULT, "z", "test", *self.metabolites.columns.drop("name"), *PRECISION]]

    def save(self, path: Path) -> None:
        description = {
            "metabolites": self.metabolites.to_dict("list"),
            "samples": self.samples,
            "thresholds": self.thresholds,
            "fold_change": self.fold_change,
        }
        npz.save(path, FORMAT, description, {**self.deviations._asdict(), "has_fold_changes": self.has_fold_changes})

    @classmethod
    def load(cls, path: Path) -> "SampleScores":
        description, arrays = npz.load(path, FORMAT)
        metabolites, has_fold_changes = pd.DataFrame(description["metabolites"]), arrays.pop("has_fold_changes")
        thresholds = description["thresholds"], description["fold_change"]
        return cls(metabolites, description["samples"], Deviations(**arrays), has_fold_changes, *thresholds)


def with_sample(table: pd.DataFrame, sample: str) -> pd.DataFrame:
    """One sample's part of a long table."""
    return table.assign(sample=sample)[["sample", *table.columns]]
