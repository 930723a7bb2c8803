"""Seeing that samples are not independent, where the user has not said so."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from metabolomics.contrasts import variables
from metabolomics.dataset import vocabulary
from metabolomics.dataset.model import Dataset
from metabolomics.dataset.sample_ids import undecorated

STEM = "replicate of"  # a fact that is made from the samples' names

_MARK = re.compile(
    r"[\s_.-]*(?<![a-z])(tech)?[\s_.-]?(rep(licate)?|inj(ection)?|tr)[\s_.-]?(\d+|[a-e])(?![a-z\d]).*$", re.I
)
_ANY_ENDING = re.compile(r"[\s_.-]+(r?\d{1,2}|[a-e])$|(?<=\d)(r\d|[a-e])$", re.IGNORECASE)
_MOST_REPLICATES = 6  # of one subject, where only the names' endings suggest them
_ALIKE = 0.4  # replicates differ by less than this share of what subjects differ by
_MOST_METABOLITES = 200  # that are looked at


def with_stems(dataset: Dataset) -> Dataset:
    """Add the fact STEM, where names such as S01_rep2 or S01b share one."""
    for name in [
        dataset.samples.columns[0],
        *(name for name in dataset.samples if vocabulary.words(name) == "sample name"),
    ]:
        names = dataset.samples[name].map(undecorated)
        for ending in (_MARK, _ANY_ENDING):
            stems = names.str.replace(ending, "", regex=True)
            if 1 < stems.nunique() < names.nunique() and (stems != "").all():
                return replace(dataset, samples=dataset.samples.assign(**{STEM: stems}))
    return dataset


def _subject_columns(samples: pd.DataFrame) -> list[str]:
    named = [name for name in samples.columns[1:] if vocabulary.SUBJECT.search(vocabulary.all_words(name))]
    names = [name for name in samples.columns[1:] if vocabulary.SAMPLE_ID.fullmatch(vocabulary.words(name))]
    return [
        name
        for name in (*named, samples.columns[0], *names)
        if not re.search(r"sex|gender|group|type|status|\bage", name.lower())
    ]


def replicate_column(samples: pd.DataFrame, tested: np.ndarray, logged: np.ndarray) -> str | None:
    """The fact by which samples of one group seem to come from the same subjects."""
    for name in _subject_columns(samples):
        if _repeats_within_groups(samples[name], tested):
            return name
    if STEM in samples and _repeats_within_groups(samples[STEM], tested):
        is_marked = any(
            samples[name].map(undecorated).map(_MARK.search).notna().mean() > 0.5 for name in _subject_columns(samples)
        )
        is_few = samples[STEM].value_counts().max() <= _MOST_REPLICATES
        if is_marked or (is_few and _are_alike(logged, samples[STEM], tested)):
            return STEM
    return None


def _repeats_within_groups(cells: pd.Series, tested: np.ndarray) -> bool:
    """ko_rep1 and ko_rep2 are two mice of one group: there must be more subjects than groups."""
    known = pd.DataFrame({"subject": cells.to_numpy(), "tested": tested})[~variables.is_blank(cells).to_numpy()]
    subjects = known.groupby("tested")["subject"].nunique()
    has_several = subjects.max() > 1 if len(subjects) <= 2 else known["subject"].nunique() > 2
    return bool(known.duplicated().any() and has_several and known["subject"].nunique() > 2)


def _are_alike(logged: np.ndarray, subjects: pd.Series, tested: np.ndarray) -> bool:
    values = pd.DataFrame(logged[:: 1 + len(logged) // _MOST_METABOLITES].T)
    within = values.groupby([subjects.to_numpy(), tested]).std().median()
    overall = (values - values.groupby(tested).transform("mean")).std() if len(set(tested)) <= 2 else values.std()
    return bool((within / overall).median() < _ALIKE)


def pairing_column(samples: pd.DataFrame, tested: np.ndarray) -> str | None:
    """The fact by which most subjects seem to be measured on both sides."""
    for name in _subject_columns(samples):
        known = ~variables.is_blank(samples[name]).to_numpy()
        sides = pd.Series(tested[known]).groupby(samples[name].to_numpy()[known]).nunique()
        if (sides > 1).sum() >= max(3, len(sides) / 4):
            return name
    return None
