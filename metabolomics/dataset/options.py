"""What a user says about reading a study. docs/configuration.md describes the keys."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metabolomics.errors import UserError

FORMATS = (
    *("mwtab", "mztab", "isatab", "workbench_table", "compound_discoverer", "progenesis", "msdial", "mzmine"),
    *("masshunter", "targetlynx", "tracefinder", "xcalibur", "skyline", "maven", "xcms", "wcmc"),
    *("long", "generic", "results"),
)
ALL = "all"  # as `quantity`: every column is a sample of its own, whatever it looks like
RESULT_ROLES = ("log2fc", "fold_change", "p", "q", "state")  # the keys of `columns` that are for ready results

_FACT_KEYS = ("group", "outcome", "pair", "subject", "covariates")


@dataclass(frozen=True)
class Reading:
    data: tuple[Path, ...] = ()
    samples: Path | None = None
    sheet: str | None = None
    format: str | None = None
    quantity: str | None = None
    pattern: re.Pattern[str] | None = None
    samples_in: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    first_metabolite: str | None = None
    last_metabolite: str | None = None
    leave_out: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    decimal: str | None = None
    facts: tuple[str, ...] = ()  # the columns that the user names as facts about samples

    @classmethod
    def of(cls, entry: Mapping[str, Any]) -> "Reading":
        """From a study's entry in the config."""
        facts = [name for key in _FACT_KEYS for name in texts(entry.get(key))]
        return cls(
            data=tuple(map(Path, texts(entry["data"]))),
            samples=Path(entry["samples"]) if entry.get("samples") else None,
            sheet=text(entry.get("sheet")),
            format=entry.get("format"),
            quantity=text(entry.get("quantity")),
            pattern=_compiled(entry["pattern"]) if entry.get("pattern") else None,
            samples_in=entry.get("samples_in"),
            columns=entry.get("columns") or {},
            first_metabolite=text(entry.get("first_metabolite")),
            last_metabolite=text(entry.get("last_metabolite")),
            leave_out=texts(entry.get("leave_out")),
            missing=texts(entry.get("missing")),
            decimal=entry.get("decimal"),
            facts=(*facts, *(entry.get("where") or {})),
        )

    @property
    def has_visit_columns(self) -> bool:
        """Whether a row is a subject, with a column for each metabolite and visit."""
        return self.pattern is not None and "metabolite" in self.pattern.groupindex

    @property
    def names_the_metabolites(self) -> bool:
        return bool(self.has_visit_columns or self.first_metabolite or self.last_metabolite)


def text(value: Any) -> str | None:
    return None if value is None else str(value).strip()


def texts(value: Any) -> tuple[str, ...]:
    """A label or a list of labels."""
    if value is None:
        return ()
    items = value if isinstance(value, list | tuple) else [value]
    return tuple(str(item).strip() for item in items)


def _compiled(pattern: str) -> re.Pattern[str]:
    example = r"such as '(?P<subject>\d+)_(?P<visit>pre|post)'"
    try:
        compiled = re.compile(pattern)
    except re.error as error:
        raise UserError(f"pattern {pattern!r}: {error}. Give a regular expression, {example}.") from None
    if not compiled.groupindex:
        raise UserError(f"pattern {pattern!r} names no part. Name each, {example}.")
    return compiled
