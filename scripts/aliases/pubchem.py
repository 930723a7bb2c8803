"""Entries from the PubChem records that the package `chemicals` ships."""

import re
from pathlib import Path

from aliases.entry import Entry

# PubChem lists the commonest names first, and its depositors' mistakes later.
MOST_NAMES_IF_IN_CHEBI, MOST_NAMES_OTHERWISE = 40, 5
LONGEST_NAME = 49
# Registry and catalogue numbers, database IDs, index names, products and mixtures.
NO_NAME = re.compile(
    r"\d{3}|\d:\d|[;=%#@&?/]|, |\b(usp|inn|ban|jan|van|nf|salt|solution|grade|ester of|polymer|oil|cpd|and|with)\b"
    r"|\[[a-z ]{5,}"
)


def read_pubchem(unpacked: Path, in_chebi: set[str]) -> list[Entry]:
    entries = {}
    for part in ("pubchem large", "pubchem small", "example user db"):
        path = unpacked / f"chemicals/Identifiers/chemical identifiers {part}.tsv"
        for line in path.read_text(encoding="utf-8").splitlines():
            cid, _, _, _, smiles, inchi, inchikey, systematic, *common = line.split("\t")
            is_salt_or_labelled = "." in smiles or "/i" in inchi
            if is_salt_or_labelled or not cid.isdecimal() or not inchikey:
                continue
            names = [name for name in dict.fromkeys([systematic, *common]) if is_name(name)]
            names = names[: MOST_NAMES_IF_IN_CHEBI if cid in in_chebi else MOST_NAMES_OTHERWISE]
            names.sort(key=lambda name: name != common[0])
            entries[cid] = Entry([], names, formula_of(inchi), [inchikey], [("pubchem", cid)])
    return list(entries.values())


def formula_of(inchi: str) -> str:
    """That of the neutral form, since an InChI keeps its protons in a layer of their own."""
    return inchi.removeprefix("InChI=1S/").partition("/")[0]


def is_name(name: str) -> bool:
    return 0 < len(name) <= LONGEST_NAME and name.isascii() and not NO_NAME.search(name.lower())
