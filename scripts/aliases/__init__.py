"""Build the dictionary of compounds in resources/aliases/, from ChEBI, PubChem, MeSH and Human-GEM."""

from pathlib import Path

import pandas as pd

from aliases.audit import audit_with_opsin
from aliases.chebi import Chebi
from aliases.lipid_sums import sum_rows
from aliases.merging import joined, with_lipids_by_synonym, with_usual_forms, without_duplicates
from aliases.mesh import add_former_titles, with_mesh
from aliases.model import add_model
from aliases.opsin import Opsin
from aliases.pubchem import read_pubchem
from aliases.tables import write_sorted, write_tables
from metabolomics.tables import split


def write_aliases(compounds: pd.DataFrame, unpacked: Path, folder: Path) -> pd.DataFrame:
    """Write the dictionary, and return the model's compounds without the cross-references that proved wrong."""
    opsin = Opsin(unpacked)
    write_sorted("lipid_sums", sum_rows(), folder)
    ontology = Chebi(unpacked)
    chebi = ontology.entries(also={i for cell in compounds["chebi"] for i in split(cell)})
    pubchem = read_pubchem(unpacked, in_chebi={i for entry in chebi for kind, i in entry.ids if kind == "pubchem"})
    entries = joined(chebi, pubchem, opsin)
    entries, compounds = add_model(entries, compounds, unpacked / "humangemlib/Human-GEM.xml", opsin)
    add_former_titles(entries, unpacked)
    entries = with_mesh(entries, unpacked, opsin)
    entries = with_usual_forms(without_duplicates(entries), opsin)
    audit_with_opsin(entries, ontology.titles(), opsin)
    write_tables(with_lipids_by_synonym(entries), folder)
    return compounds
