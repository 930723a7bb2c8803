"""Which samples are compared, and how they pair up."""

import logging
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metabolomics.errors import UserError, listing
from metabolomics.study import vocabulary
from metabolomics.study.assay import Assay, visit_suffixes
from metabolomics.study.labels import column, folded, having, matching_column
from metabolomics.study.settings import Settings
from metabolomics.study.statistics import LEAST_VALUES
from metabolomics.study.vocabulary import words
from metabolomics.tables import numbers
from metabolomics.tables.grid import TEXT

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Design:
    """An entry for each sample that is used."""

    positions: np.ndarray  # among the assay's samples
    is_case: np.ndarray
    subjects: np.ndarray | None  # numbered; each has both a case and a control sample
    covariates: np.ndarray  # (samples, columns of the linear model)


def technical_samples(samples: pd.DataFrame, in_groups: pd.Series) -> pd.Series:
    """Quality controls, blanks, calibrators, and columns of averages."""
    is_technical = pd.Series(False, samples.index)
    for name, cells in samples.items():
        if name == samples.columns[0] or words(name) in ("sample type", "file type", "type", "class", "sample name"):
            is_technical |= cells.map(vocabulary.CONTROL_SAMPLE.search).notna()
            is_technical |= cells.map(vocabulary.LIKELY_CONTROL_SAMPLE.search).notna() & ~in_groups
        if name == samples.columns[0] or words(name) == "batch id":
            is_technical |= cells.map(lambda cell: bool(vocabulary.SUMMARY.fullmatch(cell.lower())))
    return is_technical


def choose_design(assay: Assay, settings: Settings) -> Design:
    samples, source = assay.samples, assay.source
    assert settings.group is not None
    if not matching_column(settings.group, samples.columns) and (visits := visit_suffixes(assay.features["name"])):
        raise UserError(
            f"{source} has no column {settings.group!r}, but its columns end in {listing(visits)}. To compare those, "
            "set `pattern: '(?P<metabolite>.+)_(?P<visit>[^_]+)$'` and `group: visit`, and the subject as `pair`."
        )
    labels = column(samples, settings.group, "group", source)
    unmeasured = (assay.listed_labels - set(labels)) & {*settings.case, *settings.control}
    if unmeasured:
        log.warning(
            "%s has no sample of %s, though the sample sheet lists some.", assay.title, listing(sorted(unmeasured))
        )
    case, control = ([label for label in side if label not in unmeasured] for side in (settings.case, settings.control))
    is_case, is_control = (
        having(labels, case, "case", source, control),
        having(labels, control, "control", source, case),
    )
    if (is_case & is_control).any():
        raise UserError(
            f"{source}: {listing(labels[is_case & is_control].unique())} is both case and control. Choose one."
        )
    used = is_case | is_control
    if not any(map(vocabulary.CONTROL_SAMPLE.search, settings.case + settings.control)):
        is_technical = technical_samples(samples, used)
        _leave_out(is_technical & ~used, "QC, blank, calibrator or summary samples", assay, logging.INFO)
        used &= ~_leave_out(is_technical & used, "samples of these groups that are marked as QC or blank", assay)
        labels = labels.mask(is_technical, "technical")
    _leave_out(labels == "", f"samples without a label in {labels.name!r}", assay)
    _leave_out(
        ~(is_case | is_control) & ~labels.isin(["", "technical"]), "samples of other groups", assay, logging.INFO
    )
    for name, wanted in settings.where.items():
        matches = having(column(samples, name, "where", source), wanted, "where", source)
        used &= ~_leave_out(used & ~matches, f"samples with another {name!r}", assay, logging.INFO)
    covariates = [column(samples, name, "covariates", source) for name in settings.covariates]
    for cells in covariates:
        used &= ~_leave_out(used & _is_blank(cells), f"samples without {cells.name!r}", assay)
    subjects = None
    if settings.pair:
        subjects = column(samples, settings.pair, "pair", source).map(folded)
        known = used & ~_is_blank(subjects)
        paired = known & subjects.isin(set(subjects[known & is_case]) & set(subjects[known & is_control]))
        used &= ~_leave_out(used & ~paired, f"samples without a partner in {subjects.name!r}", assay)
    _check(assay, used, is_case, subjects, settings)
    return Design(
        np.flatnonzero(used),
        is_case[used].to_numpy(),
        None if subjects is None else pd.factorize(subjects[used])[0],
        np.hstack([np.empty((used.sum(), 0)), *(_model_columns(cells[used], source) for cells in covariates)]),
    )


def _leave_out(which: pd.Series, what: str, assay: Assay, level: int = logging.WARNING) -> pd.Series:
    if which.any():
        log.log(level, "%s: left out %d %s.", assay.title, which.sum(), what)
        log.debug("They are %s.", listing(assay.samples.iloc[:, 0][which], 1000))  # IDs must not reach the report
    return which


def _is_blank(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(["", "na", "n/a", "nan", "null", "-"])


def _check(assay: Assay, used: pd.Series, is_case: pd.Series, subjects: pd.Series | None, settings: Settings) -> None:
    sizes = [(used & side).sum() if subjects is None else subjects[used].nunique() for side in (is_case, ~is_case)]
    if min(sizes) < LEAST_VALUES:
        found = f"{sizes[0]} case and {sizes[1]} control samples" if subjects is None else f"{sizes[0]} pairs"
        keys = "`case`, `control`" + ", `where`" * bool(settings.where) + ", `pair`" * bool(settings.pair)
        raise UserError(f"{assay.source}: {found} remain, and a test needs {LEAST_VALUES} a group. Check {keys}.")
    if fault := next(filter(None, assay.faults[used]), None):
        raise UserError(fault)
    if subjects is None:
        for name, cells in assay.samples[used].items():
            repeats = cells[~_is_blank(cells)].duplicated().sum()
            is_id = name == assay.samples.columns[0] or vocabulary.SUBJECT.search(words(name))
            if is_id and repeats and cells.nunique() > max(4, len(cells) / 10):
                log.warning(
                    "%s: %d samples repeat an earlier one's %r, but the test takes all as independent. If they are "
                    "from the same subject, set `pair` or `where`.", assay.title, repeats, name,
                )  # fmt: skip
                break


def _model_columns(cells: pd.Series, source: str) -> np.ndarray:
    """A number as it is; anything else, and a batch or plate however it is written, as a column for each level."""
    text = np.array(cells.tolist(), TEXT)[:, None]
    kinds, plain = numbers.classify(text)
    is_number = np.isin(kinds[:, 0], (numbers.NUMBER, numbers.MARKED_NUMBER))
    if is_number.all() and not vocabulary.CATEGORY.search(words(str(cells.name))):
        log.info("Covariate %r is taken as a number.", cells.name)
        return numbers.resolve(text, kinds, plain, "\t", lambda *_: f"{source}, column {cells.name!r}")
    if not is_number.all() and cells[is_number].nunique() > 5:
        raise UserError(
            f"{source}: covariate {cells.name!r} holds numbers, but also {cells[~is_number].iloc[0]!r}. Correct it."
        )
    log.info("Covariate %r is taken as %d categories.", cells.name, cells.map(folded).nunique())
    return pd.get_dummies(cells.map(folded), drop_first=True).to_numpy(float)
