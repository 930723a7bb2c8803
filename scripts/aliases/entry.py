"""An entry of the dictionary while it is built: one compound in all its charge states."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from metabolomics.compounds.compound import Named, is_sugar
from metabolomics.compounds.dictionary import SKELETON_LENGTH
from metabolomics.compounds.lipids import Lipid
from metabolomics.compounds.stereo import are_opposed
from metabolomics.network.formula import differ

NO_STEREO = "UHFFFAOYSA"  # an InChIKey's second block
UNSEEN, IN_NATURE, IN_MAMMALS = 0, 1, 2


@dataclass(eq=False)
class Entry(Named):
    titles: list[str] = field(default_factory=list)  # ChEBI's and the model's names
    synonyms: list[str] = field(default_factory=list)  # the commonest first
    formula: str = ""
    inchikeys: list[str] = field(default_factory=list)
    ids: list[tuple[str, str]] = field(default_factory=list)  # (kind, ID), the one that names the entry first
    compound_class: str = ""
    occurrence: int = UNSEEN  # by ChEBI's roles
    lipid: Lipid | None = None
    in_model: bool = False
    is_class: bool = False
    is_placed: bool = False  # ChEBI relates it to its ions, forms or mirror image, so it is no stray duplicate
    parents: list[str] = field(default_factory=list)  # the ChEBI IDs of what it is derived from
    edited: set[str] = field(default_factory=set)  # the synonyms that come from an edited source, not from depositors

    @property
    def names(self) -> list[str]:  # type: ignore[override]  # Named only reads it
        return self.titles or self.synonyms[:1]

    @property
    def skeletons(self) -> set[str]:
        return {inchikey[:SKELETON_LENGTH] for inchikey in self.inchikeys}

    @property
    def has_stereo_structure(self) -> bool:
        return any(NO_STEREO not in inchikey for inchikey in self.inchikeys)

    @property
    def rank(self) -> tuple[bool, int, bool]:
        """How well attested it is."""
        return self.in_model, self.occurrence, bool(self.titles)

    def may_have(self, inchikey: str) -> bool:
        """A sugar's ring and its open chain have different skeletons, so there nothing is ruled out."""
        if not inchikey or not self.inchikeys or inchikey[:SKELETON_LENGTH] in self.skeletons:
            return True
        return any(is_sugar(base) and "os" in base for base in self.bases)

    def may_be(self, other: "Entry") -> bool:
        if differ(self.formula, other.formula) or are_opposed(self.hands, other.hands):
            return False
        return not other.inchikeys or any(map(self.may_have, other.inchikeys))

    @property
    def is_minor(self) -> bool:
        return not self.in_model and not self.is_placed and self.occurrence == UNSEEN

    def add_edited(self, names: list[str]) -> None:
        self.synonyms = list(dict.fromkeys(self.synonyms + names))
        self.edited.update(names)

    def absorb(self, other: "Entry") -> None:
        self.edited |= other.edited
        self.parents += other.parents
        self.titles = list(dict.fromkeys(self.titles + other.titles))
        self.synonyms = list(dict.fromkeys(self.synonyms + other.synonyms))
        self.inchikeys = list(dict.fromkeys(self.inchikeys + other.inchikeys))
        self.ids = list(dict.fromkeys(self.ids + other.ids))
        self.formula = self.formula or other.formula
        self.compound_class = self.compound_class or other.compound_class
        self.occurrence = max(self.occurrence, other.occurrence)
        self.lipid = self.lipid or other.lipid
        self.in_model = self.in_model or other.in_model


def merged(
    entries: list[Entry],
    keys_of: Callable[[Entry], Iterable[Hashable]],
    are_one: Callable[[Entry, Entry], bool] = Entry.may_be,
) -> list[Entry]:
    """Each entry is absorbed by the best-attested one with which it shares a key."""
    kept = []
    holders: dict[Hashable, Entry] = {}
    for entry in sorted(entries, key=lambda entry: entry.rank, reverse=True):
        keys = list(keys_of(entry))
        holder = next((holders[key] for key in keys if key in holders and are_one(holders[key], entry)), None)
        if holder:
            holder.absorb(entry)
        else:
            kept.append(entry)
        for key in keys:
            holders.setdefault(key, holder or entry)
    return kept


def indexed(entries: list[Entry], keys_of: Callable[[Entry], Iterable[Hashable]]) -> dict[Hashable, list[Entry]]:
    index: dict[Hashable, list[Entry]] = {}
    for entry in entries:
        for key in dict.fromkeys(keys_of(entry)):
            index.setdefault(key, []).append(entry)
    return index
