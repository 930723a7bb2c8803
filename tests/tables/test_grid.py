import gzip
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import read

from metabolomics import UserError
from metabolomics.tables import Grid, grid, packed

CELLS = st.sampled_from(
    ["1", "-2.5", "1e-3", "", "", "NA", "<LOD", "n.d.", "Inf", "1,5", "1_2", "True", 'a"b', "x\ny", "β"]
)
ROWS = st.lists(st.lists(st.one_of(CELLS, st.just("7.25"), st.just("7.25")), max_size=5), min_size=2, max_size=6)


@given(rows=ROWS)
def test_a_large_table_is_classified_as_a_small_one(rows):
    small = Grid.of(rows, "")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (("_LARGE_CELLS", 0), ("_LARGE_WIDTH", 1), ("_HEAD_ROWS", 1)):
            patch.setattr(grid, name, value)
        large = Grid.of(rows, "")
    np.testing.assert_array_equal(large.kinds, small.kinds)
    np.testing.assert_array_equal(large.plain, small.plain)


def test_a_turned_grid_names_the_files_places():
    turned = Grid.of([["a", " b "], ["1"]], "t.csv").turned()
    assert (turned.row(0), turned.column(0), turned.row(1)) == (["a", "1"], ["a", "b"], ["b", ""])
    assert turned.place(0, 1) == "t.csv, row 2, column 1"


def test_what_unpacks_past_the_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(packed, "MAX_BYTES", 5000)
    with zipfile.ZipFile(archive := write("a.zip", b""), "w", zipfile.ZIP_DEFLATED) as opened:
        for name in "ab":
            opened.writestr(f"{name}.csv", "0" * 3000)
    for path in (archive, write("a.csv.gz", gzip.compress(b"0" * 6000))):
        with pytest.raises(UserError, match="unpacks to more than the limit"):
            read(path)


def test_a_damaged_archive_is_named(write):
    for path in (write("a.csv.gz", gzip.compress(b"name,a\n" * 99)[:-9]), write("a.zip", b"PK\x03\x04 cut short")):
        with pytest.raises(UserError, match=f"{path.name} cannot be unpacked"):
            read(path)
