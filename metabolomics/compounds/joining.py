"""Which entries of the bundled dictionary a network's compounds are."""

from collections.abc import Callable

from metabolomics.compounds import dictionary
from metabolomics.compounds.compound import Compound
from metabolomics.compounds.lipids import Lipid, read_lipid
from metabolomics.compounds.stereo import are_opposed
from metabolomics.network.formula import differ, is_generic


def join_to_dictionary(chebi_ids: dict[Compound, list[str]]) -> dict[str, list[Compound]]:
    """Give each compound the identity, names and formula of its entries, and return the compounds by identity."""
    joining = _Joining(chebi_ids)
    for clue in (joining.by_title, joining.by_chebi, joining.by_kegg, joining.by_other_names):  # the surest first
        joining.follow(clue)
    joining.read_lipids()
    return joining.by_identity


def entry_of_lipid(lipid: Lipid) -> Compound:
    """The dictionary's, or else a new one."""
    identities = dictionary.identities("rule", lipid.name) or [lipid.name]
    return dictionary.entry(identities[0]) or _as_compound(lipid)


class _Joining:
    def __init__(self, chebi_ids: dict[Compound, list[str]]) -> None:
        self.by_identity: dict[str, list[Compound]] = {}
        self._compounds = list(chebi_ids)
        self._chebi_ids = chebi_ids
        self._joined: set[Compound] = set()

    def by_title(self, compound: Compound) -> list[str]:
        return dictionary.identities_named([compound.name], with_synonyms=False)

    def by_chebi(self, compound: Compound) -> list[str]:
        return [identity for chebi in self._chebi_ids[compound] for identity in dictionary.identities("chebi", chebi)]

    def by_kegg(self, compound: Compound) -> list[str]:
        return dictionary.identities("kegg", compound.kegg) if compound.kegg else []

    def by_other_names(self, compound: Compound) -> list[str]:
        """One side's synonym may meet the other's title. Two synonyms that meet say too little."""
        if compound in self._joined:
            return []
        titled = dictionary.identities_named(compound.names, with_synonyms=False)
        return titled or dictionary.identities_named([compound.name], with_synonyms=True)

    def follow(self, clue: Callable[[Compound], list[str]]) -> None:
        """Give each compound the entries that the clue leads to and no surer clue has given away."""
        taken = set(self.by_identity)
        for compound in self._compounds:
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

    def read_lipids(self) -> None:
        for compound in self._compounds:
            if compound.on_network and compound not in self._joined:
                lipid = read_lipid(compound.name)
                if lipid and _can_be(compound, _as_compound(lipid)):
                    self._take(compound, entry_of_lipid(lipid))

    def _take(self, compound: Compound, entry: Compound) -> None:
        self.by_identity.setdefault(entry.identity, []).append(compound)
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


def _as_compound(lipid: Lipid) -> Compound:
    return Compound(lipid.name, (lipid.name,), lipid.formula, lipid.lipid_class, part_of=lipid.part_of)
