"""Every compound that a name or an ID may stand for, indexed: the network's own, widened by the bundled aliases."""

from collections import defaultdict
from dataclasses import dataclass, field

import pandas as pd

from metabolomics.compounds.keys import key, stereo_free, without_locants
from metabolomics.files import RESOURCES
from metabolomics.identifiers import KINDS, find_ids
from metabolomics.network import Network
from metabolomics.network.formula import differ
from metabolomics.tables import split

ALIASES = RESOURCES / "aliases"


@dataclass(eq=False)
class Compound:
    node: str  # empty for a compound that only the aliases know
    kegg: str
    formula: str
    names: list[str]
    degree: int = -1  # -1 off the network
    forms: set[tuple[str, tuple[str, ...]]] = field(default_factory=set)  # `stereo_free` of each name

    @property
    def on_network(self) -> bool:
        return self.degree >= 0

    def is_form_of(self, other: "Compound") -> bool:
        """Whether the two are the same but for handedness, as far as their names tell. Cis is no form of trans."""
        own, theirs = ({d for _, hand in c.forms for d in hand} & {"cis", "trans"} for c in (self, other))
        shares_a_name = bool({base for base, _ in self.forms} & {base for base, _ in other.forms})
        return self is other or (shares_a_name and not (own and theirs and own.isdisjoint(theirs)))


Index = dict[str, list[Compound]]


class Catalogue:
    def __init__(self, network: Network) -> None:
        self.by_node: dict[str, Compound] = {}
        # From the most trusted to the least.
        self.by_title: Index = defaultdict(list)
        self.by_name: Index = defaultdict(list)
        self.by_alias: Index = defaultdict(list)
        self.by_synonym: Index = defaultdict(list)
        self.by_own_id: Index = defaultdict(list)
        self.by_alias_id: Index = defaultdict(list)
        self.by_base: Index = defaultdict(list)
        self.by_skeleton: Index = defaultdict(list)

        degrees = dict(zip(network.nodes, network.degrees.tolist(), strict=True))
        for row in (network.node_table if network.compounds is None else network.compounds).to_dict("records"):
            kegg = split(row["kegg"]) or [i for kind, i in find_ids(row["node"]) if kind == "kegg" and i == row["node"]]
            compound = Compound(row["node"], "".join(kegg[:1]), row["formula"], [], degrees.get(row["node"], -1))
            self.by_node[compound.node] = compound
            self._add_names(compound, [row["name"] or row["node"], *split(row["synonyms"])], self.by_name)
            _add(self.by_title, key(compound.names[0]), compound)
            self._add_ids(compound, row | {"kegg": ";".join(kegg)}, self.by_own_id)
        aliases = pd.read_csv(ALIASES / "compounds.tsv.gz", sep="\t", dtype=str, keep_default_na=False)
        for row in aliases.to_dict("records"):
            for compound in self._owners(row) or [Compound("", row["kegg"], row["formula"], [])]:
                compound.formula = compound.formula or row["formula"]
                self._add_names(compound, split(row["names"]), self.by_alias)
                self._add_ids(compound, row, self.by_alias_id)
                for synonym in split(row["synonym_keys"]):
                    _add(self.by_synonym, synonym, compound)

    def _owners(self, row: dict[str, str]) -> list[Compound]:
        """The network's compounds that a row of aliases belongs to."""
        clues = [
            (self.by_own_id, [f"kegg:{row['kegg']}"]),
            (self.by_name, [key(name) for name in split(row["names"])[:1]]),
            (self.by_name, [key(name) for name in split(row["names"])]),
            (self.by_own_id, [f"chebi:{chebi}" for chebi in split(row["chebi"])]),
        ]
        for index, keys in clues:
            found = dict.fromkeys(c for k in keys for c in index.get(k, ()) if not differ(c.formula, row["formula"]))
            if found:
                return list(found)
        return []

    def _add_names(self, compound: Compound, names: list[str], index: Index) -> None:
        for name in names:
            compound.names.append(name)
            compound.forms.add(form := stereo_free(name))
            _add(index, key(name), compound)
            _add(self.by_base, form[0], compound)
            _add(self.by_skeleton, without_locants(form[0]), compound)

    def _add_ids(self, compound: Compound, row: dict[str, str], index: Index) -> None:
        for kind in KINDS:
            for identifier in split(row.get(kind, "")):
                for found in find_ids(identifier, kind) if kind == "hmdb" else [(kind, identifier)]:
                    _add(index, id_key(*found), compound)


def id_key(kind: str, identifier: str) -> str:
    return f"{kind}:{identifier[:25]}"  # an InChIKey's last letter is only the charge


def _add(index: Index, name: str, compound: Compound) -> None:
    if name and compound not in index[name]:
        index[name].append(compound)
