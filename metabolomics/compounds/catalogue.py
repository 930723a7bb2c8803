"""Every compound that a name or an ID may stand for: the network's own, joined to the bundled dictionary."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from metabolomics.compounds import dictionary
from metabolomics.compounds.compound import Compound
from metabolomics.compounds.keys import Form, key, stereo_free, without_locants
from metabolomics.compounds.lipids import Lipid, read_lipid
from metabolomics.compounds.stereo import are_opposed
from metabolomics.identifiers import KINDS, find_ids, is_kegg_id
from metabolomics.network import Network
from metabolomics.network.formula import differ, is_generic
from metabolomics.tables import split


class Trust(IntEnum):
    """Where a name comes from, the most trusted first."""

    NETWORK_TITLE = 0
    NETWORK_SYNONYM = 1
    TITLE = 2
    SYNONYM = 3


class Hit(NamedTuple):
    compound: Compound
    key: str
    form: Form
    trust: Trust


class Catalogue:
    def __init__(self, network: Network) -> None:
        self.by_node: dict[str, Compound] = {}
        self._titles: set[str] = set()
        self._own_names: dict[str, list[Hit]] = defaultdict(list)
        self._own_ids: dict[str, list[Compound]] = defaultdict(list)
        self._chebi: dict[Compound, list[str]] = {}
        self._by_identity: dict[str, list[Compound]] = {}
        self._joined: set[Compound] = set()
        degrees = dict(zip(network.nodes, network.degrees.tolist(), strict=True))
        table = network.node_table if network.compounds is None else network.compounds
        columns = table.columns.tolist()
        for cells in table.to_numpy().tolist():
            row = dict(zip(columns, cells, strict=True))
            self._add(row, degrees.get(row["node"], -1))
        for clue in (self._by_title, self._by_chebi, self._by_kegg, self._by_other_names):
            self._join(clue)
        self._join_lipids()

    def hits(self, base: str) -> list[Hit]:
        """The names that are `base` but for their stereo descriptors."""
        own = [hit for hit in self._own_names.get(without_locants(base), []) if hit.form.base == base]
        return own + self._as_hits(dictionary.names_with_base(base))

    def hits_with_any_locants(self, base: str) -> list[Hit]:
        stem = without_locants(base)
        return self._own_names.get(stem, []) + self._as_hits(dictionary.names_with_stem(stem))

    def has_title(self, name: str) -> bool:
        return name.casefold() in self._titles

    def with_own_id(self, kind: str, identifier: str) -> list[Compound]:
        return self._own_ids.get(dictionary.id_key(kind, identifier), [])

    def with_id(self, kind: str, identifier: str) -> list[Compound]:
        identities = dictionary.identities(kind, identifier)
        if kind == "inchikey" and not identities:
            identities = dictionary.identities_with_skeleton(identifier)
        return self.with_own_id(kind, identifier) or [c for one in identities for c in self.with_identity(one)]

    def with_identity(self, identity: str) -> list[Compound]:
        """The network's compounds that are this entry of the dictionary, or else the entry."""
        if identity not in self._by_identity:
            entry = dictionary.entry(identity)
            self._by_identity[identity] = [entry] if entry else []
        return self._by_identity[identity]

    def of_lipid(self, lipid: Lipid) -> list[Compound]:
        identity = _identity_of(lipid)
        if not self.with_identity(identity):
            self._by_identity[identity] = [_as_compound(lipid)]
        return self._by_identity[identity]

    def nodes_within(self, identity: str) -> list[Compound]:
        """The nodes that are this compound (a model may have it twice), or are part of this sum."""
        return self._nodes_within.get(identity, [])

    @cached_property
    def nodes(self) -> list[Compound]:
        return [compound for compound in self.by_node.values() if compound.on_network]

    @cached_property
    def _nodes_within(self) -> dict[str, list[Compound]]:
        within = defaultdict(list)
        for compound in self.nodes:
            for identity in (compound.identity, *compound.part_of):
                within[identity].append(compound)
        return within

    def _as_hits(self, names: list[dictionary.Name]) -> list[Hit]:
        return [
            Hit(compound, name.key, name.form, Trust.SYNONYM if name.is_synonym else Trust.TITLE)
            for name in names
            for compound in self.with_identity(name.identity)
        ]

    def _add(self, row: dict[str, str], degree: int) -> None:
        node = row["node"]
        if not row["kegg"] and is_kegg_id(node):
            row["kegg"] = node
        kegg = row["kegg"].partition(";")[0]
        names = (row["name"] or node, *split(row["synonyms"]))
        identity = f"KEGG:{kegg}" if kegg else f"node:{node}"
        compound = Compound(identity, names, row["formula"], kegg=kegg, node=node, degree=degree)
        self.by_node[node] = compound
        self._titles.add(compound.name.casefold())
        self._chebi[compound] = split(row["chebi"])
        for position, name in enumerate(names):
            form = stereo_free(name)
            trust = Trust.NETWORK_SYNONYM if position else Trust.NETWORK_TITLE
            self._own_names[without_locants(form.base)].append(Hit(compound, key(name), form, trust))
        for kind in KINDS:
            for identifier in split(row.get(kind, "")):
                # HMDB's IDs come with five digits or with seven.
                for found in find_ids(identifier, kind) if kind == "hmdb" else [(kind, identifier)]:
                    self._own_ids[dictionary.id_key(*found)].append(compound)

    def _by_title(self, compound: Compound) -> list[str]:
        return identities_named(compound.names[:1], with_synonyms=False)

    def _by_chebi(self, compound: Compound) -> list[str]:
        return [identity for chebi in self._chebi[compound] for identity in dictionary.identities("chebi", chebi)]

    def _by_kegg(self, compound: Compound) -> list[str]:
        return dictionary.identities("kegg", compound.kegg) if compound.kegg else []

    def _by_other_names(self, compound: Compound) -> list[str]:
        if compound in self._joined:
            return []
        return identities_named(compound.names, with_synonyms=False) or identities_named(compound.names[:1], True)

    def _join(self, clue: Callable[[Compound], list[str]]) -> None:
        """Give each of the network's compounds the entries that the clue leads to and no surer clue has given away."""
        taken = set(self._by_identity)
        for compound in self.by_node.values():
            free = [identity for identity in clue(compound) if identity not in taken]
            if not free:
                continue
            entries = map(dictionary.entry, dict.fromkeys(free))
            fitting = [entry for entry in entries if entry and _can_be(compound, entry)]
            if any(fitting[0].has_other_skeleton(other) for other in fitting):
                continue
            for entry in fitting:
                if not compound.has_other_skeleton(entry) and not are_opposed(compound.hands, entry.hands):
                    self._take(compound, entry)

    def _join_lipids(self) -> None:
        for compound in self.nodes:
            lipid = None if compound in self._joined else read_lipid(compound.name)
            if lipid and _can_be(compound, _as_compound(lipid)):
                self._take(compound, dictionary.entry(_identity_of(lipid)) or _as_compound(lipid))

    def _take(self, compound: Compound, entry: Compound) -> None:
        self._by_identity.setdefault(entry.identity, []).append(compound)
        if compound not in self._joined:
            self._joined.add(compound)
            compound.identity, compound.part_of = entry.identity, entry.part_of
            if entry.formula and not is_generic(compound.formula):
                compound.formula = entry.formula
        compound.compound_class = compound.compound_class or entry.compound_class
        compound.skeletons |= entry.skeletons
        compound.names = tuple(dict.fromkeys(compound.names + entry.names))


def _can_be(compound: Compound, entry: Compound) -> bool:
    """A class of compounds is not the one member that its name may also mean."""
    if compound.formula == entry.formula:
        return True
    if is_generic(compound.formula) and entry.formula:
        return is_generic(entry.formula)
    return not differ(compound.formula, entry.formula)


def identities_named(names: Iterable[str], with_synonyms: bool) -> list[str]:
    return [
        found.identity
        for name in names
        for found in dictionary.names_with_stem(without_locants(stereo_free(name).base))
        if found.key == key(name) and (with_synonyms or not found.is_synonym)
    ]


def _identity_of(lipid: Lipid) -> str:
    return next(iter(dictionary.identities("rule", lipid.name)), lipid.name)


def _as_compound(lipid: Lipid) -> Compound:
    return Compound(lipid.name, (lipid.name,), lipid.formula, lipid.lipid_class, part_of=lipid.part_of)
