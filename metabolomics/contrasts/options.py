"""What a user says about preparing a study, and about one contrast. docs/configuration.md describes the keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from metabolomics.dataset.options import RESULT_ROLES, text, texts

Entry = Mapping[str, Any]

DEFAULT_Q = 0.05

_GROUP_KEYS = ("group", "case", "control")
_TEST_KEYS = ("test", "normalise", "detection", "q", "p", "fold_change")
_MERGED_KEYS = ("where", "columns")


@dataclass(frozen=True)
class Preparing:
    scale: str | None = None
    leave_out_samples: tuple[str, ...] = ()

    @classmethod
    def of(cls, entry: Entry) -> "Preparing":
        return cls(entry.get("scale"), texts(entry.get("leave_out_samples")))


@dataclass(frozen=True)
class Contrast:
    group: str | None = None
    case: tuple[str, ...] = ()
    control: tuple[str, ...] = ()
    outcome: str | None = None
    pair: str | None = None
    subject: str | None = None
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    covariates: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()

    test: str = "t"
    normalise: str = "none"
    detection: bool = False
    q: float | None = None
    p: float | None = None
    fold_change: float = 1

    columns: Mapping[str, str] = field(default_factory=dict)  # of ready results
    scale: str | None = None  # of their fold changes
    decimal: str | None = None

    @classmethod
    def of(cls, entry: Entry) -> "Contrast":
        given: dict[str, Any] = {
            key: entry[key] for key in (*_TEST_KEYS, "scale", "decimal") if entry.get(key) is not None
        }
        given |= {key: text(entry.get(key)) for key in ("group", "outcome", "pair", "subject")}
        given |= {key: texts(entry.get(key)) for key in ("case", "control", "covariates", "missing")}
        given["where"] = {name: texts(labels) for name, labels in (entry.get("where") or {}).items()}
        given["columns"] = {role: name for role, name in (entry.get("columns") or {}).items() if role in RESULT_ROLES}
        return cls(**given)

    @property
    def compares_samples(self) -> bool:
        """If not, the study holds ready results."""
        return bool(self.group or self.case or self.control or self.outcome)

    @property
    def facts(self) -> list[str]:
        """The columns that it names."""
        return [
            name for name in (self.group, self.outcome, self.pair, self.subject, *self.where, *self.covariates) if name
        ]

    @property
    def thresholds(self) -> dict[str, float]:
        """On `q` and `p`; all that are there must hold."""
        given = {name: limit for name, limit in (("q", self.q), ("p", self.p)) if limit is not None}
        return given or {"q": DEFAULT_Q}


def contrast_entries(study: Entry) -> dict[str, dict[str, Any]]:
    """Each of a study's `contrasts` as a whole entry, with the keys that it inherits."""
    return {name: _inheriting(own, study) for name, own in (study.get("contrasts") or {}).items()}


def _inheriting(own: Entry, study: Entry) -> dict[str, Any]:
    replaced = ["contrasts"]
    if own.get("outcome") is not None:
        replaced += _GROUP_KEYS
    elif any(key in own for key in _GROUP_KEYS):
        replaced.append("outcome")
    entry = {key: value for key, value in study.items() if key not in replaced} | dict(own)
    for key in _MERGED_KEYS:
        if own.get(key) and study.get(key):
            entry[key] = {**study[key], **own[key]}
    return {key: value for key, value in entry.items() if value is not None}


def reading_entry(study: Entry) -> dict[str, Any]:
    """The keys that bear on how a study is read, so that a change to a test or to a contrast does not read it again."""
    return {key: value for key, value in study.items() if key not in ("contrasts", "overrides", *_TEST_KEYS)}


def compares_samples(study: Entry) -> bool:
    entries = contrast_entries(study).values() or [study]
    return any(Contrast.of(entry).compares_samples for entry in entries)


def fault_of(entry: Entry) -> str:
    """What is wrong with a contrast's keys, whatever the data holds."""
    contrast = Contrast.of(entry)
    given = [key for key in _GROUP_KEYS if getattr(contrast, key)]
    if contrast.outcome and given:
        return f"`outcome` stands in place of `group`, `case` and `control`. Remove it, or `{given[0]}`."
    if 0 < len(given) < len(_GROUP_KEYS):
        return "to compare two groups, give all of `group`, `case` and `control` (`metabolomics inspect` lists them)."
    if contrast.compares_samples and contrast.test == "rank" and contrast.covariates:
        return "a rank test takes no covariates. Remove `covariates` or `test`."
    if contrast.outcome and contrast.test == "rank" and contrast.pair:
        return "a rank test of an outcome takes no `pair`. Remove `pair` or `test`."
    if contrast.outcome and contrast.detection:
        return "`detection` compares two groups, which an `outcome` does not have. Remove it, or set it to false."
    return ""
