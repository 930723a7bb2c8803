"""mwTab as text. Several analyses may follow one another, each under its own first line."""

import re
from itertools import pairwise

from metabolomics.errors import UserError
from metabolomics.readers.mwtab.analysis import DATA_BLOCK, Analysis, Rows
from metabolomics.readers.parts.factors import numbered, pairs_in
from metabolomics.readers.parts.source import Source

SIGNATURE = re.compile(r'^\s*"?(#METABOLOMICS WORKBENCH|SUBJECT_SAMPLE_FACTORS\s*"?[\t,;])', re.MULTILINE)


def parse(source: Source) -> list[Analysis]:
    lines = source.lines
    starts = [row for row, line in enumerate(lines) if line[0].startswith("#METABOLOMICS WORKBENCH")]
    return [_analysis(source, first, end) for first, end in pairwise([0, *starts[1:], len(lines)])]


def _analysis(source: Source, first: int, end: int) -> Analysis:
    analysis = Analysis()
    for row in range(first, end):
        key, *values = source.lines[row]
        if key.startswith(("#METABOLOMICS", "ANALYSIS_ID")):
            found = re.search(r"ANALYSIS_ID[:\s]+(AN\d+)", " ".join([key, *values]))
            analysis.id = found[1] if found else analysis.id
        elif key == "SUBJECT_SAMPLE_FACTORS":
            subject, sample, factors, extra, *_ = [*values, "", "", "", ""]
            facts = dict(pairs_in(extra, ";", "=")) | numbered(pairs_in(factors))
            analysis.samples.append({"sample": sample, "Subject": subject} | facts)
        elif key.endswith("_DATA:UNITS") and not key.startswith("EXTENDED"):
            analysis.unit = " ".join(values).strip()
        elif key.endswith("_RESULTS_FILE"):
            analysis.note_results_file("\t".join(values))
        elif key.endswith("_START") and not any(values):
            name = key.removesuffix("_START")
            rows = _block(source, name, row, end)
            if DATA_BLOCK.fullmatch(name) and not analysis.data:
                analysis.data = rows
            elif name == "METABOLITES":
                analysis.metabolites = rows
            elif rows:
                analysis.other_blocks.append(name)
    return analysis


def _block(source: Source, name: str, start: int, limit: int) -> Rows:
    """The lines between NAME_START and NAME_END, after empty ones that keep their numbers."""
    end = next((row for row in range(start, limit) if source.lines[row][0] == f"{name}_END"), None)
    if end is None:
        raise UserError(
            f"{source}, line {start + 1}: the block never ends, so the file is cut short. Download it again."
        )
    lines = source.lines[start + 1 : end]
    return [[] for _ in range(start + 1)] + lines if any(map(any, lines)) else []
