import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metabolomics import UserError
from metabolomics.files import atomic
from metabolomics.tables import read_table, write_table

NAMES = st.text("=+-@'\"ab,; β1", min_size=1, max_size=6).map(str.strip).filter(bool)


@given(names=st.lists(NAMES, min_size=1, max_size=5))
def test_text_comes_back_and_never_starts_a_formula(tmp_path_factory, names):
    path = tmp_path_factory.mktemp("table") / "table.tsv"
    write_table(path, pd.DataFrame({"name": names, "log2fc": -1.5}))
    assert read_table(path, ["name"])["name"].tolist() == names
    raw = pd.read_csv(path, sep="\t", dtype=str)
    assert not raw["name"].str.startswith(tuple("=+-@")).any()
    assert set(raw["log2fc"]) == {"-1.5"}


def test_a_bad_number_is_named_by_its_place(write):
    with pytest.raises(UserError, match=r"t\.csv, row 4, column 'p': 'low'"):
        read_table(write("t.csv", "Node,P\na,0.1\n\nb,low\n"), ["node"], numeric=["p"])


def test_a_failed_write_leaves_the_old_file(write):
    path = write("out.txt", "old")
    with pytest.raises(RuntimeError), atomic(path) as scratch:
        scratch.write_text("half")
        raise RuntimeError
    assert [(file.name, file.read_text()) for file in path.parent.iterdir()] == [("out.txt", "old")]
