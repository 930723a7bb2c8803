"""Metabolomics Workbench's mwTab, as text and as JSON."""

import json
import re
from pathlib import Path
from typing import Any

from metabolomics.errors import UserError
from metabolomics.tables import Grid
from metabolomics.tables.delimited import open_text

_NO_DATA = "has no metabolite data block. Download the analysis with its named metabolites, or give its results file."


def read_text(path: Path) -> list[Grid]:
    with open_text(path) as file:
        lines = [line.rstrip("\r\n").split("\t") for line in file]
    samples = []
    for line in lines:
        if line[0].strip() == "SUBJECT_SAMPLE_FACTORS":
            _, subject, sample, factors, extra, *_ = [*line, "", "", "", ""]
            samples.append({"sample": sample, "Subject": subject} | _pairs(extra, ";", "=") | _pairs(factors, "|", ":"))
    data = _block(lines, r"(MS|NMR)_(METABOLITE|BINNED)_DATA", path)
    if not data:
        raise UserError(f"{path} {_NO_DATA}")
    if not samples:
        raise UserError(f"{path} has no SUBJECT_SAMPLE_FACTORS lines. Download the whole mwTab file.")
    data = [[] if row and row[0].strip() == "Factors" else row for row in data]
    return _grids(path, data, _rows(samples), _block(lines, "METABOLITES", path))


def read_json(path: Path) -> list[Grid]:
    try:
        with open_text(path) as file:
            study = json.load(file, parse_float=str, parse_int=str)
        block: dict[str, Any] = next(
            (study[key] for key in study if re.fullmatch(r"(MS|NMR)_(METABOLITE|BINNED)_DATA", key)), {}
        )
        samples = [
            {"sample": entry["Sample ID"], "Subject": entry.get("Subject ID", "")}
            | entry.get("Additional sample data", {})
            | entry["Factors"]
            for entry in study["SUBJECT_SAMPLE_FACTORS"]
        ]
        data, metabolites = _rows(block.get("Data", [])), _rows(block.get("Metabolites", []))
    except json.JSONDecodeError as error:
        raise UserError(f"{path}, line {error.lineno}: broken JSON ({error.msg}). Download it again.") from None
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise UserError(f"{path} is JSON but not mwTab ({error!r}). Give an mwTab file, or a table.") from None
    if len(data) < 2:
        raise UserError(f"{path} {_NO_DATA}")
    return _grids(path, data, _rows(samples), metabolites)


def _grids(path: Path, data: list[list[str]], samples: list[list[str]], metabolites: list[list[str]]) -> list[Grid]:
    next(row for row in data if row)[0] = "Metabolite name"
    tables = {"": data, "samples": samples, "metabolites": metabolites}
    return [Grid.of(rows, str(path), name, "\t") for name, rows in tables.items() if any(rows)]


def _pairs(text: str, between: str, within: str) -> dict[str, str]:
    parts = (item.partition(within) for item in text.split(between))
    return {key.strip(): value.strip() for key, found, value in parts if found}


def _rows(records: list[dict[str, Any]]) -> list[list[str]]:
    header = list(dict.fromkeys(key for record in records for key in record))
    return [header, *([str(record.get(key) or "") for key in header] for record in records)]


def _block(lines: list[list[str]], name: str, path: Path) -> list[list[str]]:
    """The lines between NAME_START and NAME_END, after empty ones that keep their numbers."""
    start, end = (
        next((i for i, line in enumerate(lines) if re.fullmatch(f"{name}_{mark}", line[0].strip())), None)
        for mark in ("START", "END")
    )
    if start is None:
        return []
    if end is None:
        raise UserError(f"{path}, line {start + 1}: the block never ends, so the file is cut short. Download it again.")
    return [[] for _ in range(start + 1)] + lines[start + 1 : end] if end > start + 1 else []
