"""Are some columns another kind of quantity than the rest: statistics, codes, ratings, retention times?"""

import re
import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from metabolomics.dataset import vocabulary
from metabolomics.dataset.labels import first_filled
from metabolomics.dataset.model import EVERY_METABOLITE, Dataset, Fault
from metabolomics.dataset.sample_ids import technical_samples
from metabolomics.dataset.vocabulary import SHORT_STATISTIC, STATISTIC, all_words, is_chemical

LARGEST_LOG = 50  # no logarithm of a measurement is larger

_MOST_VALUES = 200_000  # that are looked at; more would not change the answer
_LEAST_METABOLITES = 4
_LEAST_SERIES = 3  # SD_1, SD_2, SD_3 are rats
_FAR = np.log2(20)  # from the usual level, for half of a column's values
_VERY_FAR = np.log2(200)
_NARROW = 0.6  # of the usual spread between metabolites
_TIMES_USUAL_DISTANCE = 3
_FOLLOWS = 0.7  # a correlation with the usual levels
_UNRELATED = 0.3
_LEAST_TO_CORRELATE = 20  # metabolites
_LEAST_FOR_CODES = 8  # samples
_MOST_CODES = 3
_RATIO = re.compile(r"([a-z]+) ?/ ?([a-z]+)")
_PROBABILITY = re.compile(r"\b[pq]\b(?! \d)")
_CODE = re.compile(r"\d+|(?<![a-z])[a-z]$")  # what varies within a series of samples


def without_statistics(dataset: Dataset) -> Dataset:
    """Leave out means, SDs, fold changes and p-values that stand where samples do."""
    headers = first_filled(dataset.samples)  # from any header row
    is_statistic = _headed_as_statistic(headers) | _labelled_as_statistic(dataset.samples)
    is_statistic |= _are_comparisons(headers, dataset.values)
    if is_statistic.all():
        return dataset  # then they are not of the others; the check of names has a word for it
    return dataset.without_samples(is_statistic, "columns of statistics (`quantity: all` keeps them)")


def _headed_as_statistic(ids: pd.Series) -> np.ndarray:
    headers = [all_words(sample) for sample in ids]
    sure = [bool(STATISTIC.search(header)) for header in headers]
    summarised = {STATISTIC.sub("", header) for header, is_sure in zip(headers, sure, strict=True) if is_sure}
    series = Counter(_CODE.sub("", header) for header in headers)

    def is_short_statistic(header: str) -> bool:
        if not SHORT_STATISTIC.search(header):
            return False
        return SHORT_STATISTIC.sub("", header) in summarised or series[_CODE.sub("", header)] < _LEAST_SERIES

    is_short = np.array([is_short_statistic(header) for header in headers], bool)
    if is_short.mean() > 1 / 3 and not any(sure):
        is_short[:] = False  # so many name a group
    return np.array(sure, bool) | is_short


def _are_comparisons(headers: pd.Series, values: np.ndarray) -> np.ndarray:
    """`ko/wt` beside samples ko_1 and wt_1; and `p_ko` over probabilities, where few other columns have such values."""
    words = Counter(word for header in headers for word in set(_CODE.sub(" ", all_words(header)).split()))
    is_comparison = np.zeros(len(headers), bool)
    for column, header in enumerate(headers):
        if ratio := _RATIO.fullmatch(header.lower()):
            is_comparison[column] = min(words[side] for side in ratio.groups()) > _LEAST_SERIES
        elif _PROBABILITY.search(all_words(header)) and words["p"] + words["q"] < len(headers) / 3:
            is_comparison[column] = (
                np.nanmax(values[:, column], initial=0)
                <= 1
                < np.nanmax(values[:, :: 1 + len(headers) // 20], initial=0)
            )
    return is_comparison


def _labelled_as_statistic(samples: pd.DataFrame) -> np.ndarray:
    """A second header row may say so: `Average` among batch numbers, or `Mean` beside `SD`."""
    is_statistic = np.zeros(len(samples), bool)
    for name in samples.columns[1:]:
        labels = set(samples[name].unique())
        statistics = {label for label in labels if vocabulary.SUMMARY.fullmatch(label.lower())}
        others_are_numbers = all(re.fullmatch(r"[\d.]*", label) for label in labels - statistics)
        is_sure = any(STATISTIC.search(label.lower()) for label in statistics)
        if is_sure and (others_are_numbers or len(statistics) > 1):
            is_statistic |= samples[name].isin(statistics).to_numpy()
    return is_statistic


def without_empty_samples(dataset: Dataset) -> Dataset:
    is_empty = np.isnan(dataset.values).all(axis=0)
    is_empty[[fault.sample for fault in dataset.faults]] = False
    return dataset if is_empty.all() else dataset.without_samples(is_empty, "samples without any value")


def without_codes(dataset: Dataset) -> Dataset:
    """Lines of totals, running numbers or a few codes are no metabolites. Those with a compound's name are."""
    labels = first_filled(dataset.metabolites)  # a total's label may stand in another column
    is_total = labels.map(lambda name: bool(vocabulary.SUMMARY.fullmatch(vocabulary.words(name))))
    is_code = is_total.to_numpy(bool, copy=True)
    if dataset.samples_in == "rows" and len(dataset.ids) >= _LEAST_FOR_CODES:
        for row in np.flatnonzero(~dataset.names.map(is_chemical)):
            is_code[row] |= _is_coded(dataset.values[row])
    if is_code.mean() > 0.5:
        return dataset
    noted = dataset.noting("lines of totals, codes or running numbers", labels[is_code], is_doubtful=True)
    return noted.with_rows_as_facts(is_code)


def _is_coded(values: np.ndarray) -> bool:
    known = values[np.isfinite(values)]
    if len(known) < _LEAST_FOR_CODES or (known != np.round(known)).any():
        return False
    different = np.unique(known)
    is_running = len(different) == len(known) and np.ptp(known) == len(known) - 1
    return is_running or (1 < len(different) <= _MOST_CODES and np.abs(known).max() < 10)


def on_log_scale(values: np.ndarray) -> np.ndarray:
    """Evenly chosen metabolites, enough to judge the columns by, and logged unless they may be already."""
    values = values[:: 1 + values.size // max(_MOST_VALUES, 50 * values.shape[1])]
    if np.nanmax(np.abs(values), initial=0) < LARGEST_LOG:
        return np.where(values != 0, values, np.nan)
    return np.log2(np.abs(np.where(values != 0, values, np.nan)))


def odd_columns(values: np.ndarray) -> np.ndarray:
    """Samples share a profile: what is abundant in one is abundant in the others. These columns do not.

    Neither does a sample of another tissue, but its values still span orders of magnitude, as ratings and times do not.
    """
    logs = on_log_scale(values)
    if len(logs) < _LEAST_METABOLITES:
        return np.zeros(values.shape[1], bool)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # rows and columns without values
        levels = _medians(logs, axis=0)
        is_usual = levels >= np.nanmedian(levels)  # ratings, times and codes are smaller than measurements
        profile = _medians(logs[:, is_usual], axis=1)
        distance = _medians(np.abs(logs - profile[:, None]), axis=0)
        correlation = np.nan_to_num(_correlations(logs, profile))
        usual_distance, usual_correlation = np.nanmedian(distance[is_usual]), np.median(correlation[is_usual])
        is_narrow = np.nanstd(logs, axis=0) < _NARROW * np.nanstd(profile)
    counts = np.isfinite(logs).sum(axis=0)
    is_far = (distance > _FAR) & (correlation < usual_correlation) & (is_narrow | (distance > _VERY_FAR))
    is_unrelated = (correlation < _UNRELATED) & (usual_correlation > _FOLLOWS) & (counts >= _LEAST_TO_CORRELATE)
    stands_apart = (distance > _TIMES_USUAL_DISTANCE * usual_distance) & (counts >= _LEAST_METABOLITES)
    return stands_apart & (is_far | (is_unrelated & (is_narrow | (distance > _FAR))))


def _medians(values: np.ndarray, axis: int) -> np.ndarray:
    return pd.DataFrame(values).median(axis=axis).to_numpy()


def _correlations(columns: np.ndarray, profile: np.ndarray) -> np.ndarray:
    both = np.isfinite(columns) & np.isfinite(profile)[:, None]
    x, y = np.where(both, columns, np.nan), np.where(both, profile[:, None], np.nan)
    x, y = x - np.nanmean(x, axis=0), y - np.nanmean(y, axis=0)
    return np.nansum(x * y, axis=0) / np.sqrt(np.nansum(x**2, axis=0) * np.nansum(y**2, axis=0))


def with_odd_samples_marked(dataset: Dataset) -> Dataset:
    """Such a column does no harm outside the compared groups, so it is refused only when it is in one."""
    is_odd = odd_columns(dataset.values)
    if not is_odd.any():
        return dataset
    series = dataset.ids.map(lambda sample: _CODE.sub("", all_words(sample)))
    is_odd &= ~series.isin(series[~is_odd]).to_numpy()  # S17 among S1 to S20 is a sample, however poor
    is_odd &= ~technical_samples(dataset.samples).to_numpy()
    faults = [
        Fault(
            EVERY_METABOLITE,
            int(sample),
            f"{dataset.source}: the values of {dataset.ids[sample]!r} are of another kind than the other samples' "
            f"({is_odd.sum()} such in all). They may be codes, ratings, times or statistics, or a failed sample. Set "
            "`quantity` to the part of the header that marks the measurements; or list these under "
            "`leave_out_samples`; or, if they are sound samples, set `quantity: all`.",
        )
        for sample in np.flatnonzero(is_odd)
    ]
    return replace(dataset, faults=(*dataset.faults, *faults))
