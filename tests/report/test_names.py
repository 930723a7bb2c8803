import pandas as pd

from metabolomics.report.names import names_to_mend
from metabolomics.report.results import Results
from metabolomics.tables import write_table


def test_names_that_changed_and_may_be_nodes_come_first(tmp_path):
    columns = ["name", "status", "suggested_nodes", "state"]
    rows = [
        ("far, unchanged", "unknown", "", 0),
        ("far, changed", "unknown", "", 1),
        ("near, unchanged", "ambiguous", "a", 0),
        ("fine", "not_in_network", "", 1),
        ("near, changed", "unknown", "a", 1),
    ]
    table = pd.DataFrame(rows, columns=columns).assign(node="", note="", compound="", suggested_names="A")
    write_table(tmp_path / "mapping.tsv", table)
    write_table(tmp_path / "differential.tsv", table[["name", "state"]])
    listed = names_to_mend(Results(tmp_path))
    assert listed["name"].tolist() == ["near, changed", "near, unchanged", "far, changed", "far, unchanged"]
    assert listed["matters"].tolist() == [True, False, False, False]
