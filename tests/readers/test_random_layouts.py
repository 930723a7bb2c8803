from collections import Counter

import numpy as np
from random_layouts import Maker
from support import compare

from metabolomics import UserError


def is_answer(table, expected):
    table = table[table["p"].notna()].sort_values("name")
    expected = expected.sort_values("name")
    return table["name"].tolist() == expected["name"].tolist() and np.allclose(
        table[["log2fc", "p"]], expected[["log2fc", "p"]]
    )


def outcome(seed, folder):
    """A refusal that asks for `quantity` is followed, as a user would follow it."""
    study = Maker(seed).study()
    entry = study.write(folder, as_workbook=seed % 10 == 0)
    usual = next(iter(study.expected))
    for name, more, answers in (
        ("right", {}, study.expected.values()),
        ("right when told", {"quantity": usual}, [study.expected[usual]]),
    ):
        try:
            table = compare(**entry, **more)
        except UserError as error:
            if "`quantity`" not in str(error):
                break
        else:
            return (
                name
                if any(is_answer(table, answer) for answer in answers)
                else f"WRONG, seed {seed}, {study.description}"
            )
    return "refused"


def test_a_table_in_any_layout_comes_out_right_or_is_refused(tmp_path):
    outcomes = Counter(outcome(seed, tmp_path) for seed in range(150))
    assert set(outcomes) <= {"right", "right when told", "refused"}
    assert outcomes["right"] > 50
    assert outcomes["refused"] < 30
