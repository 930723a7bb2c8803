from pathlib import Path
from typing import Any

from metabolomics.files import write_json
from metabolomics.messages import collected
from metabolomics.study import Settings, compare
from metabolomics.tables import write_table


def differential(differential: Path, summary: Path, settings: dict[str, Any], checksums: dict[str, str]) -> None:
    with collected() as warnings:
        result = compare(Settings.from_config(settings))
    write_table(differential, result.table)
    write_json(summary, {**result.facts, "warnings": warnings, "sha256": checksums})
