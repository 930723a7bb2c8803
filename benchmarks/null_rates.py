"""How often a study with shuffled labels has any perturbed metabolite. At q < 0.05, one run in twenty may.

Usage: python benchmarks/null_rates.py FOLDER [SHUFFLES]

FOLDER holds cohorts: NAME.tsv with log2 values, and NAME.samples.tsv with a column of `case` and `control` for each
contrast, and CONTRAST_pair where it is paired. Ten cohorts are taken, evenly through the alphabet, each with its
first contrast.
"""

import logging
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from metabolomics.contrasts.differential import differential
from metabolomics.options import Contrast
from metabolomics.preparing.study import Prepared, prepare

COHORTS = 10
SMALL_GROUP = 4

GROUPS = Contrast(group="shuffled", case=("case",), control=("control",))
CONTRASTS = {
    "t": GROUPS,
    "moderated": replace(GROUPS, test="moderated"),
    "rank": replace(GROUPS, test="rank"),
    "covariate": replace(GROUPS, covariates=("noise",)),
    "outcome": Contrast(outcome="noise"),
    "outcome, rank": Contrast(outcome="noise", test="rank"),
    "small t": replace(GROUPS, group="few"),
    "small moderated": replace(GROUPS, group="few", test="moderated"),
}


def shuffled_facts(labels: pd.Series, pairs: pd.Series | None, rng: np.random.Generator) -> pd.DataFrame:
    """Paired labels are swapped within their pairs. `few` keeps a small group of each, at random."""
    strata = (labels != "").astype(str) + (pairs if pairs is not None else "")
    shuffled = labels.groupby(strata).transform(rng.permutation)
    few = pd.Series("", labels.index, dtype=str)
    few[rng.choice(labels.index[labels != ""], 2 * SMALL_GROUP, replace=False)] = ["case", "control"] * SMALL_GROUP
    return pd.DataFrame({"shuffled": shuffled, "few": few, "noise": rng.normal(size=len(labels)).astype(str)})


def with_facts(study: Prepared, facts: pd.DataFrame) -> Prepared:
    [part] = study.scaled
    dataset = replace(part.dataset, samples=part.dataset.samples.join(facts))
    return replace(study, scaled=[replace(part, dataset=dataset)])


def null_rates(sheet: Path, shuffles: int) -> dict[str, float]:
    data = sheet.with_name(sheet.name.replace(".samples", ""))
    group = pd.read_csv(sheet, sep="\t", nrows=0).columns[1]
    study = prepare({"data": data, "samples": sheet, "scale": "log2", "group": group}, has_samples=True)
    samples, rng = study.scaled[0].dataset.samples, np.random.default_rng(1)
    pair = f"{group}_pair" if f"{group}_pair" in samples else None
    hits = dict.fromkeys(CONTRASTS, 0)
    for _ in range(shuffles):
        shuffled = with_facts(study, shuffled_facts(samples[group], samples[pair] if pair else None, rng))
        for name, contrast in CONTRASTS.items():
            contrast = contrast.replace(pair=pair) if contrast.group == "shuffled" else contrast
            hits[name] += bool(differential(shuffled, contrast).table["state"].any())
    return {name: count / shuffles for name, count in hits.items()}


def main(folder: str, shuffles: str = "100") -> None:
    logging.getLogger("metabolomics").setLevel(logging.ERROR)
    sheets = sorted(Path(folder).glob("*.samples.tsv"))
    chosen = [sheets[position] for position in np.linspace(0, len(sheets) - 1, COHORTS).astype(int)]
    table = pd.DataFrame({sheet.name.split(".")[0]: null_rates(sheet, int(shuffles)) for sheet in chosen}).T
    table.loc["mean"] = table.mean()
    print(table.to_csv(sep="\t", float_format="%.3f"))


if __name__ == "__main__":
    main(*sys.argv[1:])
