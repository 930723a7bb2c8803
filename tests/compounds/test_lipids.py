from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from support import network_of

from metabolomics.compounds import dictionary, map_table
from metabolomics.compounds.lipids import read_lipid
from metabolomics.compounds.lipids.chains import read_chain
from metabolomics.compounds.lipids.sums import ask_pygoslin, sum_of

SPELLINGS = {
    "LPC 16:0": ["1-palmitoyl-GPC (16:0)", "lysoPC a C16:0", "C16:0 LPC", "LPC(16:0/0:0)", "PC(16:0/0:0)"],
    "LPC 0:0/16:0": ["2-palmitoyl-GPC (16:0)*", "2-palmitoylglycerophosphocholine"],
    "PC 34:1": ["PC aa C34:1", "C34:1 PC", "PC(34:1) [M+H]+", "PC.aa.C34.1", "PC(14:0_20:1)_and_PC(16:0_18:1)"],
    "PC 16:0_18:1": ["PC 18:1_16:0", "PC 34:1|PC 16:0_18:1", "PC(34:1)>PC(16:0_18:1)_feature2"],
    "PC 16:0/18:1": ["1-palmitoyl-2-oleoyl-GPC (16:0/18:1)", "PC(16:0/18:1(9Z))"],
    "PC O-34:3": ["PC ae C34:3", "C34:3 PC plasmalogen", "PC P-34:2", "PC(34:3e)"],
    "PE P-16:0/20:4": ["1-(1-enyl-palmitoyl)-2-arachidonoyl-GPE (P-16:0/20:4)*", "PE(16:0p/20:4)"],
    "Cer 18:1;O2/16:0": ["N-palmitoyl-sphingosine (d18:1/16:0)", "C16 ceramide", "C16:0 Ceramide (d18:1)", "CER(16:0)"],
    "SM 32:1;O2": ["sphingomyelin (d18:1/14:0, d16:1/16:0)*", "SM(d32:1)", "SM 32:1"],
    "SM 18:1;O2/16:0": ["palmitoyl sphingomyelin", "SM C16:0", "C16:0 SM"],
    "TG 18:1_36:2": ["TG(18:1_36:2)", "TAG54:3-FA18:1"],
    "DG 16:0_18:2": ["palmitoyl-linoleoyl-glycerol (16:0/18:2) [2]*", "DG(16:0_18:2_0:0)"],
    "CAR 12:0": ["laurylcarnitine", "C12 carnitine", "Car(12:0)", "AC(12:0)", "C12"],
    "CAR 4:0;O": ["C4-OH carnitine", "C4-OH", "hydroxybutyrylcarnitine"],
    "CE 18:2": ["C18:2 CE +NH4", "cholesteryl linoleate", "ChE(18:2)"],
    "SPBP 17:1;O2": ["Sphingosine-1-phosphate (d17:1)"],
    "BMP 18:1_22:6": ["BMP(22:6_18:1)"],
}


@pytest.mark.parametrize("identity", SPELLINGS)
def test_labs_spellings_meet(row, identity):
    names = [identity, *SPELLINGS[identity]]
    assert {name: row(name)["compound"] for name in names} == dict.fromkeys(names, identity)


def test_a_species_is_part_of_its_sum_and_not_the_same(row):
    found = row("PC 16:0/18:1")[["part_of", "formula", "class", "status"]]
    assert found.tolist() == ["PC 16:0_18:1|PC 34:1", "C42H82NO8P", "phosphatidylcholine", "not_in_network"]


@pytest.mark.parametrize(
    ("name", "node"),
    [
        ("FA 16:0", "C00249"),
        ("FA 18:1n9", "C00712"),
        ("FA(20:4)", "C00219"),
        ("FA 20:5", "C06428"),
        ("CoA(2:0)", "C00024"),
    ],
)
def test_simple_lipids_reach_their_nodes(row, name, node):
    assert row(name)["node"] == node


@pytest.mark.parametrize(("name", "node"), [("FA 18:1", "C00712"), ("CAR 4:0", "C02862"), ("Cer 34:1", "MAM20076n")])
def test_a_sum_is_no_node_and_names_those_that_it_includes(row, name, node):
    assert row(name)["node"] == ""
    assert node in row(name)["may_be_nodes"].split(";")


def test_a_bare_chain_is_an_acylcarnitine_only_beside_others(mapper):
    assert mapper.table(pd.DataFrame({"name": ["C14:2"]}))["compound"].tolist() == [""]
    assert mapper.table(pd.DataFrame({"name": ["C14:2", "C0"]}))["compound"][0] == "CAR 14:2"


@pytest.mark.parametrize(
    "name",
    [
        *("methyl palmitate", "LPC 16:0_18:1", "PC 16:0/18:1/18:1", "FA 4:5", "PC(34:1)>PC(16:0_20:4)"),
        *("1-palmitoyl-GPC (18:0)", "1-stearoyl-2-oleoyl-glycosyl-GPE", "oleate (18:1n7)", "7-hydroxybutyrate"),
    ],
)
def test_a_name_that_is_not_wholly_understood_is_no_lipid(name):
    assert read_lipid(name) is None


def test_the_stored_sums_are_what_pygoslin_says():
    sample = dictionary.rows("lipid_sums", "")[::150]
    assert len(sample) > 50
    for name, *_ in sample:
        symbol, chains = name.split()
        chain = read_chain(chains.lower())
        assert sum_of(symbol, chain)._replace(symbol="") == ask_pygoslin(symbol, chain)._replace(symbol="")


@pytest.mark.parametrize("name", ["BMP 36:2", "CL 72:8", "PC 34:1"])
def test_common_sums_are_stored(name):
    assert dictionary.rows("lipid_sums", f"{name}\t")


def test_a_class_does_not_take_the_species_that_its_name_may_also_mean():
    network = network_of(nx.path_graph(["a", "b"]))
    compounds = network.node_table.assign(name=["Palmitoylphosphatidylcholine", "b"], formula=["C25H49NO8PR", ""])
    found = map_table(pd.DataFrame({"name": ["LPC 16:0"]}), replace(network, compounds=compounds))
    assert found["status"].tolist() == ["not_in_network"]
