import csv
from pathlib import Path

import pytest

CASES = list(csv.DictReader((Path(__file__).parent / "names.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_names_that_once_went_wrong(row, case):
    """`accept` is model-labelled: the right nodes, `none`, or `not` the wrong one."""
    node = row(case["name"], kegg=case["kegg"], hmdb=case["hmdb"], pubchem=case["pubchem"])["node"] or "none"
    if case["accept"].startswith("not "):
        assert node != case["accept"].removeprefix("not ")
    else:
        assert node in case["accept"].split(";")


@pytest.mark.parametrize(
    "remark",
    ["(pos)", "[M+H]+", "(M-H)", "+NH4", "(2)", "[1]*", "(peak 3)", "(HILIC)", "(PLA)", "(C9H10O3)", "(M+0)", "2"],
)
def test_text_that_is_known_not_to_matter(row, remark):
    assert row(f"phenyllactate {remark}")["node"] == row("phenyllactate")["node"] != ""


@pytest.mark.parametrize(
    "name",
    [
        *("taurine (dimer)", "glucose (methyl ester)", "serine (OAC)", "cysteine (SS)", "citrate (fragment)"),
        *("glycine (18:1)", "oleate (18:2)", "palmitate (C18)", "alanine (C9H10O3)", "adenosine [deaminated]"),
        *("thioester (acetate)", "taurocholate disulfide (TCA)", "valine (leucine)", "ubiquinone 7", "Gly/Pro"),
        *("(iso)citrate", "(d)ATP", "cysteine (D)", "Carnitine (total)"),
    ],
)
def test_any_other_text_keeps_a_name_from_the_bare_compound(row, name):
    assert row(name)["node"] == ""


def test_a_name_held_back_by_its_brackets_is_suggested(row):
    found = row("taurine (dimer)")
    assert found[["status", "suggested_nodes"]].tolist() == ["unknown", "C00245"]
    assert "dimer" in found["note"]


@pytest.mark.parametrize("name", ["citrate (M+3)", "citrate m+1", "citrate-d4", "13C6-citrate", "citrate (IS)"])
def test_a_labelled_form_is_not_the_compound_whatever_its_id(row, name):
    assert row(name, kegg="C00158")[["node", "compound", "suggested_nodes"]].tolist() == ["", "", ""]


@pytest.mark.parametrize("name", ["vitamin D3", "prostaglandin D2", "Î²-alanine", "ARACHIDONATE__20_4N6_"])
def test_names_that_only_look_labelled_or_broken(row, name):
    assert row(name)["status"] == "mapped"


@pytest.mark.parametrize(
    ("names", "formula"),
    [
        (["stachydrine", "proline betaine"], "C7H13NO2"),
        (["salicylate", "2-hydroxybenzoic acid"], "C7H6O3"),
        (["hydroquinone sulfate", "quinol sulfate"], "C6H6O5S"),
        (["N-acetyltryptophan", "N-Acetyl-L-tryptophan", "acetyltryptophan"], "C13H14N2O3"),
        (["glutamate", "L-Glutamic acid", "DL-glutamic acid"], "C5H9NO4"),
        (["valylleucine", "Val-Leu", "L-valyl-L-leucine"], "C11H22N2O3"),
        (["Val-Val-Val", "valylvalylvaline"], "C15H29N3O4"),
        (["gamma-glutamylleucine", "γ-Glu-Leu"], "C11H20N2O5"),
        (["hexanoylglutamine", "N-caproyl-L-glutamine"], "C11H20N2O4"),
        (["maltol sulfate", "Maltol sulphate (2)"], "C6H6O6S"),
        (["4-ethylphenol glucuronide", "4-ethylphenyl glucuronide"], "C14H18O7"),
    ],
)
def test_one_compound_has_one_identity_and_its_formula(row, names, formula):
    found = {tuple(row(name)[["compound", "formula"]]) for name in names}
    assert len(found) == 1
    [(identity, found_formula)] = found
    assert identity != ""
    assert found_formula == formula


def test_a_compound_off_the_network_has_its_chebi_id_and_class(row):
    found = row("ergothioneine")[["status", "compound", "class"]]
    assert found.tolist() == ["not_in_network", "CHEBI:4828", "amino acid"]


def test_isomers_have_identities_of_their_own(row):
    names = [
        "ADMA",
        "SDMA",
        "Val-Leu",
        "Leu-Val",
        "gamma-Glu-Leu",
        "Glu-Leu",
        "serine",
        "D-serine",
        "20-HETE",
        "12-HETE",
    ]
    assert len({row(name)["compound"] for name in names} - {""}) == len(names)


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("argininate", "arginine"),
        ("eicosatrienoate", "formate"),
        ("scyllo-inositol", "myo-inositol"),
        ("taurolithocholate 3-sulfate", "taurolithocholate"),
    ],
)
def test_slips_in_the_sources_join_no_compounds(row, name, other):
    assert row(name)["compound"] != row(other)["compound"] != ""


@pytest.mark.parametrize("name", ["methylhistidine", "N-acetylspermidine", "?-aminobutyrate"])
def test_a_name_without_its_locant_is_no_one_isomer(row, name):
    assert row(name)["status"] == "ambiguous"


def test_a_mixture_names_its_members_in_any_order(row):
    found, members = row("leucine/isoleucine"), [row("leucine"), row("isoleucine")]
    assert found["compound"] == row("Ile + Leu")["compound"] != ""
    assert set(found["may_be"].split("|")) == {member["compound"] for member in members}
    assert set(found["may_be_nodes"].split(";")) == {member["node"] for member in members}
    assert found[["status", "formula"]].tolist() == ["ambiguous", "C6H13NO2"]


@pytest.mark.parametrize(
    "name", ["", " ", "()", "(" * 300, "a-" * 5000, "PC 999:99", "C0:0", "1:1", "yl" * 40, "1/2-a " * 60]
)
def test_nonsense_is_unknown(row, name):
    assert row(name)["status"] == "unknown"


@pytest.mark.parametrize(
    ("written", "usual"),
    [
        ("Ureidopropionic acid", "3-ureidopropionate"),
        ("Chenodeoxycholic acid glycine conjugate", "glycochenodeoxycholate"),
        ("4-hydroxy-L-proline", "trans-4-hydroxyproline"),
        ("D-(+)-Gluconic acid δ-lactone", "D-glucono-1,5-lactone"),
        ("14(15)-EpETrE", "14,15-EET"),
        ("C18:2(Linoleic acid)", "linoleate"),
        ("glutathione disulfide-nega", "GSSG"),
        ("SM..OH..C14.1", "SM (OH) C14:1"),
        ("C16.2.OH", "C16:2-OH"),
    ],
)
def test_other_spellings_of_one_compound(row, written, usual):
    assert row(written)["compound"] == row(usual)["compound"] != ""


@pytest.mark.parametrize("name", ["hydroxybutyrate", "enolpyruvate", "methylxanthine", "C3-DC (C4-OH)"])
def test_a_name_that_leaves_the_isomer_open_is_no_node(row, name):
    assert row(name)["node"] == ""
