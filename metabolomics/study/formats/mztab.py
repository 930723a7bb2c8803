"""mzTab-M 2: the small molecule summary, with assays as samples and study variables as their groups."""

import re
from pathlib import Path

from metabolomics.errors import UserError
from metabolomics.tables import Grid
from metabolomics.tables.delimited import open_text


def read(path: Path) -> list[Grid]:
    with open_text(path) as file:
        lines = [[cell.strip() for cell in line.split("\t")] for line in file]
    meta = {line[1]: line[2] for line in lines if line[0] == "MTD" and len(line) > 2}
    header = next((line for line in lines if line[0] == "SMH"), [])
    assays = {
        i: name.removeprefix("abundance_") for i, name in enumerate(header) if name.startswith("abundance_assay[")
    }
    if not assays or "chemical_name" not in header:
        raise UserError(
            f"{path} has no SMH line with chemical_name and abundance_assay columns. Export it as mzTab-M 2."
        )
    kept = [header.index(name) for name in ("chemical_name", "database_identifier") if name in header] + list(assays)
    data = []
    for number, line in enumerate(lines, 1):
        if line[0] == "SML" and len(line) <= kept[-1]:
            raise UserError(f"{path}, line {number} is cut short. Export the file again.")
        cells = [line[i] for i in kept] if line[0] in ("SMH", "SML") else []
        data.append(["" if cell == "null" else cell for cell in cells])
    variables = {key.removesuffix("-assay_refs"): value for key, value in meta.items() if key.endswith("-assay_refs")}
    samples = [["assay", "sample name", "study_variable", "biological sample"]]
    for column, assay in assays.items():
        groups = [meta.get(key, key) for key, refs in variables.items() if assay in re.findall(r"assay\[\d+\]", refs)]
        origin = meta.get(meta.get(f"{assay}-sample_ref", ""), "")
        samples.append([header[column], meta.get(assay, ""), " | ".join(groups), origin])
    return [Grid.of(data, str(path), separator="\t"), Grid.of(samples, str(path), "samples", "\t")]
