"""How often a reference that holds a study's samples is found, and how often one is blamed that does not.

Usage: python benchmarks/leaks.py FOLDER (see cohorts.py)
"""

import sys
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
from cohorts import Cohorts

import metabolomics as mb
from metabolomics.references.cohort import Cohort
from metabolomics.references.fingerprints import Fingerprints, count_twins
from metabolomics.references.reference import LEAST_TWINS

LEAST_SAMPLES = 24


def profiles(values: pd.DataFrame) -> pd.DataFrame:
    return Fingerprints.of(Cohort(np.arange(len(values)), values.to_numpy())).profiles(values.index.to_numpy(str))


def disguises(values: pd.DataFrame, rng: np.random.Generator) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    """Pairs of a study and a reference. All but the last share samples."""
    values = values.sample(frac=1, axis=1, random_state=rng)
    half = values.shape[1] // 2
    centred = values.sub(values.mean(axis=1), axis=0).fillna(0)
    by_main_factor = values.iloc[:, np.argsort(np.linalg.svd(centred, full_matrices=False)[2][0])]
    return {
        "the same, unlogged": (values, 2**values),
        "normalised": (values, values - centred.median()),
        "gaps filled with the minimum": (values, values.T.fillna(values.min(axis=1)).T),
        "half of the samples": (values, values.iloc[:, :half]),
        "one group of the samples": (values, by_main_factor.iloc[:, :half]),
        "five samples in common": (values.iloc[:, : half + 5], values.iloc[:, half:]),
        "40 of the compounds": (values, values.sample(40, random_state=rng)),
        "20 of the compounds": (values, values.sample(20, random_state=rng)),
        "40 of the compounds in half of the samples": (values, values.iloc[:, :half].sample(40, random_state=rng)),
        "other samples of the same cohort": (values.iloc[:, :half], values.iloc[:, half:]),
    }


def main(folder: str) -> None:
    data, rng = Cohorts(Path(folder), mb.load_network()), np.random.default_rng(7)
    found = {}
    for name in data.index.index[data.index["samples"] >= LEAST_SAMPLES]:
        table = pd.read_csv(data.folder / f"{name}.tsv", sep="\t", index_col=0).filter(regex=r"^S\d+$")
        pairs = disguises(table[~table.index.duplicated()], rng)
        found[name] = {way: count_twins(*map(profiles, pair)) >= LEAST_TWINS for way, pair in pairs.items()}
    for way, row in pd.DataFrame(found).iterrows():
        exceptions = row.index[row != row.mode()[0]]
        print(f"{way}: found in {row.sum()} of {len(row)}", *exceptions, sep="\t")
    own = [cohort.fingerprints.profiles(cohort.keys) for cohort in data.summaries.values()]
    blamed = [count_twins(study, reference) >= LEAST_TWINS for study, reference in permutations(own, 2)]
    print(f"another cohort: found in {sum(blamed)} of {len(blamed)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
