from aliases.audit import audit
from aliases.entry import Entry

LEUCINE, ISOLEUCINE = "ROHFNLRQFUQHCH-YFKPBYRVSA-N", "AGPKZVBTJJNPAG-WHFBIAKZSA-N"


def test_a_synonym_that_may_be_another_compound_is_dropped():
    spelled = {"2-amino-4-methylpentanoic acid": LEUCINE, "2-amino-3-methylpentanoic acid": ISOLEUCINE}
    doubtful = ["isoleucine", "D-leucine", "leu", "aminocaproate", "amino acid"]
    leucine = Entry(["L-leucine"], [*spelled, *doubtful, "leucinum"], inchikeys=[LEUCINE])
    isoleucine = Entry(["L-isoleucine"], ["aminocaproate"], inchikeys=[ISOLEUCINE])
    audit([leucine, isoleucine], ["amino acid"], dict.fromkeys(leucine.synonyms, "") | spelled)
    assert leucine.synonyms == ["2-amino-4-methylpentanoic acid", "leucinum"]
    assert isoleucine.synonyms == []
