"""`first_metabolite`, `last_metabolite` and `leave_out`."""

import numpy as np
import pytest
from scipy import stats
from support import compare, read, text

from metabolomics import UserError

NAMES = ["Ala", "Gly", "Val"]
BEFORE, AFTER = np.random.default_rng(0).lognormal([[3], [6], [9]], 0.3, (2, 3, 6))
VISITS = {"pattern": "(?P<metabolite>.+)_(?P<visit>[^_]+)$", "group": "visit", "case": "T5", "control": "T0"}


def by_rows(write, headers, values):
    return write("s.csv", text([["id", *headers], *([f"p{i}", *row] for i, row in enumerate(values.T.tolist()))]))


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5, 6, 7], [0, 4, 1, 5, 2, 6, 3, 7]], ids=["by visit", "by name"])
def test_the_range_holds_every_visit_of_its_metabolites(write, caplog, order):
    headers = np.array([f"{name}_{visit}" for visit in ("T0", "T5") for name in [*NAMES, "Chol"]])
    values = np.vstack([BEFORE, BEFORE[:1] + 1, AFTER, AFTER[:1] + 1])
    path = by_rows(write, headers[order], values[order])
    table = compare(path, first_metabolite="Ala", last_metabolite="Val", pair="id", **VISITS)
    assert table["name"].tolist() == NAMES
    np.testing.assert_allclose(table["p"], stats.ttest_rel(np.log2(AFTER), np.log2(BEFORE), axis=1).pvalue)
    assert "no names of compounds" not in caplog.text


def test_a_range_that_ends_before_it_begins_is_refused(write):
    with pytest.raises(UserError, match="'Ala' stands before `first_metabolite` 'Gly'"):
        read(by_rows(write, NAMES, BEFORE), first_metabolite="Gly", last_metabolite="Ala")


def test_a_name_to_leave_out_that_no_line_has_is_pointed_out(write, caplog):
    path = by_rows(write, ["Age", *NAMES], np.vstack([np.arange(40, 46), BEFORE]))
    assert read(path, leave_out=["Age", "Gly", "Vall"]).names.tolist() == ["Ala", "Val"]
    assert "`leave_out` has 'Vall', which" in caplog.text
    ready = write("results.csv", "name,log2fc,p\nAla,1,0.1\nGly,-1,0.2\n")
    assert compare(ready, leave_out=["Gly", "Alla"])["name"].tolist() == ["Ala"]
    assert "`leave_out` has 'Alla', which" in caplog.text
