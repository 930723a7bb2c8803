"""`test: moderated` against limma 3.54.1, whose answers make_limma_answers.R wrote."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import compare, tsv

LIMMA = tsv(Path(__file__).with_name("limma.tsv"))
FACTS = {"group": list("AAAABBBB"), "age": [31, 45, 52, 38, 60, 29, 47, 55], "subject": [1, 2, 3, 4] * 2}
GROUPS = {"group": "group", "case": "A", "control": "B"}


@pytest.mark.parametrize(
    ("design", "options"),
    [
        ("groups", GROUPS),
        ("adjusted", GROUPS | {"covariates": "age"}),
        ("paired", GROUPS | {"pair": "subject"}),
        ("outcome", {"outcome": "age"}),
        ("alike", GROUPS),
    ],
)
def test_against_limma(tmp_path, design, options):
    values = LIMMA.filter(regex=r"^alike_s\d" if design == "alike" else r"^s\d").T
    values.columns = [f"{i}-oxodecanoate" for i in values.columns]
    pd.DataFrame(FACTS, values.index).join(values).to_csv(tmp_path / "study.csv")
    table = compare(tmp_path / "study.csv", scale="log2", test="moderated", **options)
    np.testing.assert_allclose(table[["log2fc", "p"]], LIMMA[[f"{design}_log2fc", f"{design}_p"]], rtol=1e-6)
