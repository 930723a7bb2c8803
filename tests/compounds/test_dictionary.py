import gzip

import pytest

from metabolomics.compounds import dictionary


def lines_of(table):
    return gzip.decompress((dictionary.ALIASES / f"{table}.tsv.gz").read_bytes()).decode().splitlines()[1:]


def test_every_line_is_found_whichever_block_it_is_in():
    rows = [line.split("\t") for line in lines_of("lipid_sums")]
    assert dictionary.rows("lipid_sums", "") == rows
    assert [dictionary.rows("lipid_sums", f"{row[0]}\t") for row in rows] == [[row] for row in rows]


@pytest.mark.parametrize("start", ["\t", "glucose", "glucose\t", "stem\tbase", "no such name", "\uffff"])
def test_a_search_finds_what_a_scan_does(start):
    assert dictionary.rows("names", start) == [line.split("\t") for line in lines_of("names") if line.startswith(start)]
