"""Seeing that samples are not independent, where the user has not said so."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from metabolomics.dataset import variables, vocabulary
from metabolomics.dataset.model import Dataset
from metabolomics.dataset.sample_ids import undecorated

STEM = "replicate of"  # a fact that is made from the samples' names

_MARK = re.compile(
    r"[\s_.-]*(?<![a-z])(tech)?[\s_.-]?(rep(licate)?|inj(ection)?|tr)[\s_.-]?(\d+|[a-e])(?![a-z\d]).*$", re.I
)
_ANY_ENDING = re.compile(r"[\s_.-]+(r?\d{1,2}|[a-e])$|(?<=\d)(r\d|[a-e])$", re.IGNORECASE)
_TRAIT = re.compile(r"sex|gender|group|type|status|\bage")  # `patient sex` names no patient
_LEAST_SUBJECTS = 3  # two may be the groups by another name
_LEAST_MARKED_SHARE = 0.5  # of the samples' names
_LEAST_PAIRED_SHARE = 0.25  # of the subjects
_MOST_REPLICATES = 6  # of one subject, where only the names' endings suggest them
_ALIKE = 0.4  # replicates differ by less than this share of what subjects differ by
_MOST_METABOLITES = 200  # that are looked at


def with_stems(dataset: Dataset) -> Dataset:
    """Add the fact STEM, where names such as S01_rep2 or S01b share one."""
    name_columns = [name for name in dataset.samples if vocabulary.words(name) == "sample name"]
    for name in (dataset.samples.columns[0], *name_columns):
        names = dataset.samples[name].map(undecorated)
        for ending in (_MARK, _ANY_ENDING):
            stems = names.str.replace(ending, "", regex=True)
            if 1 < stems.nunique() < names.nunique() and (stems != "").all():
                return replace(dataset, samples=dataset.samples.assign(**{STEM: stems}))
    return dataset


def _subject_columns(samples: pd.DataFrame) -> list[str]:
    named = [name for name in samples.columns[1:] if vocabulary.SUBJECT.search(vocabulary.all_words(name))]
    names = [name for name in samples.columns[1:] if vocabulary.SAMPLE_ID.fullmatch(vocabulary.words(name))]
    return [name for name in (*named, samples.columns[0], *names) if not _TRAIT.search(name.lower())]


def replicate_column(samples: pd.DataFrame, tested: np.ndarray, logged: np.ndarray) -> str | None:
    """The fact by which samples of one group seem to come from the same subjects."""
    for name in _subject_columns(samples):
        if _repeats_within_groups(samples[name], tested):
            return name
    if STEM in samples and _repeats_within_groups(samples[STEM], tested):
        is_marked = any(_say_replicate(samples[name]) for name in _subject_columns(samples))
        is_few = samples[STEM].value_counts().max() <= _MOST_REPLICATES
        if is_marked or (is_few and _are_alike(logged, samples[STEM], tested)):
            return STEM
    return None


def _say_replicate(names: pd.Series) -> bool:
    return names.map(undecorated).map(_MARK.search).notna().mean() > _LEAST_MARKED_SHARE


def _repeats_within_groups(cells: pd.Series, tested: np.ndarray) -> bool:
    """ko_rep1 and ko_rep2 are two mice of one group: there must be more subjects than groups."""
    known = pd.DataFrame({"subject": cells.to_numpy(), "tested": tested})[~variables.is_blank(cells).to_numpy()]
    if not known.duplicated().any() or known["subject"].nunique() < _LEAST_SUBJECTS:
        return False
    subjects_by_side = known.groupby("tested")["subject"].nunique()
    is_outcome = len(subjects_by_side) > 2
    return bool(is_outcome or subjects_by_side.max() > 1)


def _are_alike(logged: np.ndarray, subjects: pd.Series, tested: np.ndarray) -> bool:
    values = pd.DataFrame(logged[:: 1 + len(logged) // _MOST_METABOLITES].T)
    within = values.groupby([subjects.to_numpy(), tested]).std().median()
    overall = (values - values.groupby(tested).transform("mean")).std() if len(set(tested)) <= 2 else values.std()
    return bool((within / overall).median() < _ALIKE)


def pairing_column(samples: pd.DataFrame, tested: np.ndarray) -> str | None:
    """The fact by which many subjects seem to be measured on both sides."""
    for name in _subject_columns(samples):
        known = ~variables.is_blank(samples[name]).to_numpy()
        sides = pd.Series(tested[known]).groupby(samples[name].to_numpy()[known]).nunique()
        if (sides > 1).sum() >= max(_LEAST_SUBJECTS, _LEAST_PAIRED_SHARE * len(sides)):
            return name
    return None
