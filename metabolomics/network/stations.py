"""The kinds of node that are on a route only if they are measured."""

import re
from collections import defaultdict

import numpy as np

from metabolomics.network.formula import atoms, can_be_assayed
from metabolomics.network.model import Network
from metabolomics.network.skeletons import (
    CARBON,
    ELEMENTS,
    NITROGEN,
    OXYGEN,
    PHOSPHORUS,
    Skeletons,
    both_ways,
    nucleotides,
)
from metabolomics.tables import split

# Those of proteins, without their hydrogens, which vary with the charge. Leucine stands for isoleucine too.
_AMINO_ACIDS = (
    "C2NO2 C3NO2 C3NO3 C3NO2S C4NO3 C4NO4 C4N2O3 C5NO2 C5NO4 C5NO2S C5N2O3 "  # up to five carbons
    "C6NO2 C6N2O2 C6N3O2 C6N4O2 C9NO2 C9NO3 C11N2O2"
)
_DIPEPTIDE_NITROGENS, _DIPEPTIDE_OXYGENS = 2, 3  # glycylglycine, the smallest peptide
_LEAST_GLYCAN_CARBONS = 12  # two hexoses
_LEAST_GLYCAN_OXYGEN_PER_CARBON = 0.6
_MOST_GLYCAN_NITROGEN_PER_CARBON = 1 / 6  # glucosamine
_LEAST_COFACTOR_CARBONS = 9  # glutamate and 2-oxoglutarate serve many reactions too, but are metabolites
_LEAST_CONVERSIONS_SERVED = 4
_FOREIGN_PATHWAY = re.compile(r"\bdrug|xenobiotic", re.IGNORECASE)
_KEGG_OVERVIEW = re.compile(r"map0[1-9]")  # overviews, signalling, diseases: metabolism itself is map00
_HALOGENS = {"F", "Cl", "Br"}  # iodine is the body's own
_POOL = re.compile(r"\bpool\b", re.IGNORECASE)


def indefinite(network: Network) -> np.ndarray:
    """Pools, classes of compounds, polymers and whatever is bound to a protein: no one small molecule."""
    table = network.node_table
    is_molecule = (table["formula"] != "") & table["formula"].map(can_be_assayed) & ~table["name"].str.contains(_POOL)
    return ~is_molecule.to_numpy(bool)


def glycans(whole: np.ndarray) -> np.ndarray:
    """Chains of sugars, down to the disaccharides that polymers are made from and broken into."""
    is_sugary = whole[:, OXYGEN] >= _LEAST_GLYCAN_OXYGEN_PER_CARBON * whole[:, CARBON]
    is_sugary &= whole[:, NITROGEN] <= _MOST_GLYCAN_NITROGEN_PER_CARBON * whole[:, CARBON]
    return (whole[:, CARBON] >= _LEAST_GLYCAN_CARBONS) & is_sugary & (whole[:, PHOSPHORUS] == 0)


def peptides(network: Network, whole: np.ndarray) -> np.ndarray:
    """Peptides with no metabolism of their own: linked only to their amino acids, and to others like them."""
    known = np.array([[atoms(formula)[element] for element in ELEMENTS] for formula in _AMINO_ACIDS.split()])
    is_amino_acid = (whole[:, None] == known).all(axis=2).any(axis=1)
    node, other = both_ways(network.links)
    is_own_residue = is_amino_acid[other] & (whole[other, CARBON] < whole[node, CARBON])
    found = (whole[:, NITROGEN] >= _DIPEPTIDE_NITROGENS) & (whole[:, OXYGEN] >= _DIPEPTIDE_OXYGENS)
    found &= whole[:, PHOSPHORUS] == 0
    while (leads_elsewhere := found[node] & ~found[other] & ~is_own_residue).any():
        found[node[leads_elsewhere]] = False
    return found


def one_carbon(skeletons: Skeletons) -> np.ndarray:
    """Formaldehyde, methanol, formyl-CoA: one carbon is no skeleton."""
    return skeletons.own[:, CARBON] <= 1


def cofactors(network: Network, whole: np.ndarray, skeletons: Skeletons, reactions: list[list[int]]) -> np.ndarray:
    """The two forms between which a large molecule turns as it serves many conversions (NAD, SAM, the folates).

    `reactions` has the links of each reaction.
    """
    served = defaultdict(set)
    for links in reactions:
        if len(links) > 1:
            for link in links:
                served[link].add(frozenset(links))
    serves_many = np.array([len(served[link]) >= _LEAST_CONVERSIONS_SERVED for link in range(len(network.links))])
    carbons, nitrogens = whole[network.links, CARBON], whole[network.links, NITROGEN]
    is_turn = (np.ptp(carbons, axis=1) <= 1) & (np.ptp(nitrogens, axis=1) == 0)
    is_turn &= carbons.min(axis=1) >= _LEAST_COFACTOR_CARBONS
    is_turn &= np.ptp(np.sign(whole[network.links, PHOSPHORUS]), axis=1) == 0  # adenosine is no form of ATP
    found = np.zeros(len(whole), bool)
    found[network.links[serves_many & is_turn]] = True
    found[network.links[is_turn & found[network.links].any(axis=1)]] = True  # its rarer forms, such as methyl-THF

    # The working half of a cofactor that rides on AMP: FMN.
    node, other = both_ways(network.links)
    own = skeletons.own[:, CARBON]
    is_same_half = found[other] & skeletons.is_loaded[other] & (own[node] == own[other])
    found[node[is_same_half & (own[node] >= _LEAST_COFACTOR_CARBONS)]] = True
    return found


def phosphate_donors(network: Network, whole: np.ndarray, skeletons: Skeletons) -> np.ndarray:
    """Free nucleoside di- and triphosphates, however few reactions the network gives them."""
    return nucleotides(network) & ~skeletons.is_loaded & (whole[:, PHOSPHORUS] >= 2)


def foreign(network: Network, family: np.ndarray) -> np.ndarray:
    """Drugs and other xenobiotics: in no pathway but theirs, or with an element that the body does not bind.

    So is all of a `family` (a label for each node) of which most are. KEGG also has morphine in the poppy's pathway.
    """
    table = network.node_table
    has_halogen = table["formula"].map(lambda formula: not _HALOGENS.isdisjoint(atoms(formula)))
    found = (has_halogen | table["pathways"].map(_only_foreign)).to_numpy(bool)
    is_mostly_foreign = np.bincount(family, weights=found) > np.bincount(family) / 2
    return found | is_mostly_foreign[family]


def _only_foreign(pathways: str) -> bool:
    metabolic = [name for name in split(pathways) if not _KEGG_OVERVIEW.match(name)]
    return bool(metabolic) and all(map(_FOREIGN_PATHWAY.search, metabolic))
