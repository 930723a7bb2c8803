from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import kegg_stand_in, network_of

from metabolomics import load_network
from metabolomics.findings.routes import reconstruct
from metabolomics.network.assemble import Reaction, from_reactions, without
from metabolomics.network.kegg.build import read_kegg
from metabolomics.network.kegg.snapshot import obtain_snapshot
from metabolomics.network.route_graph import route_graph

FORMULAS = {
    "coa": "C21H36N7O16P3S", "acetylcoa": "C23H38N7O17P3S", "succinylcoa": "C25H40N7O19P3S", "acetate": "C2H4O2",
    "benzoylcoa": "C28H40N7O17P3S", "succinate": "C4H6O4", "benzoate": "C7H6O2", "hippurate": "C9H9NO3",
    "gly": "C2H5NO2", "leu": "C6H13NO2", "arg": "C6H14N4O2", "orn": "C5H12N2O2", "gaa": "C3H7N3O2",
    "glyleu": "C8H16N2O3", "leuleuval": "C17H33N3O4", "val": "C5H11NO2", "kic": "C6H10O3", "sarcosine": "C3H7NO2",
    "formaldehyde": "CH2O", "methanol": "CH4O", "fbp": "C6H14O12P2", "dhap": "C3H7O6P", "gap": "C3H7O6P",
    "lactose": "C12H22O11", "glc": "C6H12O6", "gal": "C6H12O6", "uridine": "C9H12N2O6", "uracil": "C4H4N2O2",
    "r1p": "C5H11O8P", "acid": "CHO2R", "palmitate": "C16H32O2", "stearate": "C18H36O2", "drug": "C8H9NO2",
    "sulfated": "C8H9NO5S", "glucuronide": "C14H17NO8", "chlorinated": "C8H8ClNO2",
    "gln": "C5H10N2O3", "glu": "C5H9NO4", "glcn": "C6H13NO5",
}  # fmt: skip


def network_with(*reactions, pathways=None):
    """Each reaction is its pairs: `a-b c-d`."""
    paired = [Reaction(f"R{i}", [tuple(p.split("-")) for p in text.split()], []) for i, text in enumerate(reactions)]
    compounds = pd.DataFrame(FORMULAS.items(), columns=["node", "formula"])
    compounds["pathways"] = compounds["node"].map(lambda node: (pathways or {}).get(node, ""))
    return from_reactions(paired, compounds, {}, [end for r in paired for pair in r.pairs for end in pair])


def open_links(network, measured=None):
    """All nodes are measured, unless some are named."""
    names = network.node_table["name"]
    is_open = route_graph(network, names.isin(names if measured is None else measured).to_numpy()).links
    return {"-".join(sorted(names[ends])) for ends in network.links[is_open]}


def stations(network):
    return set(network.node_table["name"][route_graph(network, np.zeros(len(network.nodes), bool)).stations])


@pytest.mark.parametrize(
    ("reactions", "expected"),
    [
        (
            ["acetate-acetylcoa coa-acetylcoa", "succinate-succinylcoa coa-succinylcoa"],
            "acetate-acetylcoa succinate-succinylcoa",
        ),
        (
            ["benzoate-benzoylcoa", "benzoylcoa-hippurate gly-hippurate coa-benzoylcoa"],
            "benzoate-benzoylcoa benzoylcoa-hippurate",
        ),
        (["uridine-uracil uridine-r1p"], "uracil-uridine"),
        (["gln-glu gln-glcn glc-glcn"], "gln-glu glc-glcn"),
        (["arg-orn arg-gaa gly-gaa"], "arg-orn gaa-gly"),
        (["sarcosine-gly sarcosine-formaldehyde", "formaldehyde-methanol"], "gly-sarcosine"),
        (["fbp-dhap fbp-gap", "dhap-gap"], "dhap-fbp fbp-gap dhap-gap"),
        (["lactose-gal lactose-glc"], "gal-lactose"),
        (["leuleuval-leu leuleuval-val", "leu-kic"], "leu-leuleuval kic-leu"),
        (["palmitate-acid", "stearate-acid"], ""),
    ],
)
def test_a_link_is_open_if_it_keeps_the_skeleton(reactions, expected):
    assert open_links(network_with(*reactions)) == set(expected.split())


def test_a_peptide_is_an_end_only_if_it_is_measured():
    network = network_with("glyleu-gly glyleu-leu", "leu-kic")
    assert open_links(network, []) == {"kic-leu"}
    assert open_links(network, ["glyleu"]) == {"kic-leu", "glyleu-leu"}


def test_a_drug_is_known_by_its_pathways_its_elements_or_its_family():
    reactions = "drug-sulfated", "drug-glucuronide"
    assert stations(network_with(*reactions)) == {"drug", "sulfated", "glucuronide"}
    assert stations(network_with(*reactions, "drug-chlorinated")) == {"drug", "sulfated", "glucuronide"}
    pathways = {"sulfated": "Drug metabolism", "glucuronide": "map00982 Drug metabolism;map04976 Bile secretion"}
    network = network_with(*reactions, pathways=pathways)
    assert stations(network) == set()
    assert open_links(network, ["sulfated", "glucuronide"]) == set()
    assert open_links(network, ["sulfated", "drug"]) == {"drug-sulfated"}


def test_without_formulas_everything_is_open():
    graph = route_graph(network_of(nx.star_graph(30)), np.zeros(31, bool))
    assert graph.links.tolist() == [True] * 30
    assert graph.stations.tolist() == [True] * 31


def test_the_paths_take_the_long_way_round_a_carrier():
    network = network_with("coa-acetylcoa", "coa-succinylcoa", "acetylcoa-acetate", "acetate-gly", "gly-sarcosine",
                           "sarcosine-succinate", "succinate-succinylcoa")  # fmt: skip
    states = np.where(np.isin(network.nodes, ["acetylcoa", "succinylcoa"]), 1, -1).astype(np.int8)
    nodes, _ = reconstruct(network, states, seed=1)
    assert set(nodes["node"]) == set(network.nodes) - {"coa"}


def station_ids(network):
    return set(np.array(network.nodes)[route_graph(network, np.zeros(len(network.nodes), bool)).stations])


# ATP, NAD, CoA, UDP, FAD, SAM, SAH, glutathione, PAPS, FMN, formaldehyde, THF, methanol, methyl-THF
NO_STATIONS = {"C00002", "C00003", "C00010", "C00015", "C00016", "C00019", "C00021", "C00051", "C00053", "C00061"}
NO_STATIONS |= {"C00067", "C00101", "C00132", "C00440"}
# Pyruvate, acetyl-CoA, glutamate, 2-oxoglutarate, UDP-glucose, glycine, tyrosine, cholesterol, adenosine, dopamine
STATIONS = {"C00022", "C00024", "C00025", "C00026", "C00029", "C00037", "C00082", "C00187", "C00212", "C03758"}


def check_human(network):
    assert set(network.nodes) >= NO_STATIONS
    assert not NO_STATIONS & station_ids(network)
    assert station_ids(network) >= STATIONS


def test_the_bundled_network():
    network = load_network()
    check_human(network)
    assert not {"acetaminophen/paracetamol", "Glycylleucine", "fatty acid pool", "maltohexaose"} & stations(network)
    links = open_links(network)
    assert links >= {"GSH-GSSG", "NAD+-nicotinamide", "SAM-methionine", "O-acetylcarnitine-acetyl-CoA"}
    assert not links & {"ADP-ribose-NAD+", "ATP-SAM", "L-carnitine-O-acetylcarnitine", "UDP-UDP-glucose"}


def test_a_wrong_pair_that_an_older_folder_has_is_closed():
    network = load_network()
    wrong = network.positions(["C00015", "C03758", "C00015", "C00328"]).reshape(2, 2)  # UDP: dopamine, kynurenine
    notes = pd.concat([network.link_notes, network.link_notes[:2].assign(reactions="")])
    older = replace(network, links=np.concatenate([network.links, wrong]), link_notes=notes)
    assert wrong.min() >= 0
    assert not route_graph(older, np.ones(len(older.nodes), bool)).links[-2:].any()


def test_esters_of_coa_are_known_without_it():
    assert "acetate-acetyl-CoA" in open_links(without(load_network(), ["C00010"]))


def test_kegg(shared, tmp_path):
    with kegg_stand_in(shared) as url:
        check_human(read_kegg(obtain_snapshot(tmp_path, "hsa", url, 1000)))
