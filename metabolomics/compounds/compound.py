"""The Compound type, and what a name or an ID was found to be."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from metabolomics.compounds.keys import Form, Hand, stereo_free
from metabolomics.network.formula import differ

OFF_NETWORK = -1  # as a degree
# Sugars, and their alcohols and acids. Malonate and tartarate end alike, and are none.
_SUGAR = re.compile(r"os(e|amine)|itol|[^lr]onate|uronate|(?<!tart)arate$|glycer")


def is_sugar(base: str) -> bool:
    return bool(_SUGAR.search(base))


class Named:
    """What a compound's names say of its stereo forms."""

    names: Sequence[str]

    @property
    def forms(self) -> set[Form]:
        return set(map(stereo_free, self.names))

    @property
    def bases(self) -> set[str]:
        return {form.base for form in self.forms}

    @property
    def hands(self) -> set[Hand]:
        return {form.hand for form in self.forms if form.hand}


@dataclass(eq=False)
class Compound(Named):
    identity: str  # the same in every study; see docs/mapping.md
    names: tuple[str, ...]
    formula: str = ""
    compound_class: str = ""
    skeletons: frozenset[str] = frozenset()  # the first blocks of its InChIKeys, which stereoisomers share
    part_of: tuple[str, ...] = ()  # the identities of the lipid sums that include it
    kegg: str = ""
    node: str = ""  # its ID in the network's source, if that has it
    degree: int = OFF_NETWORK

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def on_network(self) -> bool:
        return self.degree != OFF_NETWORK

    @property
    def geometries(self) -> set[str]:
        return {descriptor for hand in self.hands for descriptor in hand} & {"cis", "trans"}

    def is_form_of(self, other: "Compound") -> bool:
        """Whether the two are the same but for handedness. Cis is no form of trans."""
        if self.identity == other.identity:
            return True
        if self.bases.isdisjoint(other.bases) or differ(self.formula, other.formula):
            return False
        own, theirs = self.geometries, other.geometries
        if own and theirs and own.isdisjoint(theirs):
            return False
        # A sugar's ring and its open chain have different skeletons.
        return not self.has_other_skeleton(other) or any(map(is_sugar, self.bases))

    def has_other_skeleton(self, other: "Compound") -> bool:
        return bool(self.skeletons and other.skeletons) and self.skeletons.isdisjoint(other.skeletons)


class Doubt(Enum):
    """Why a row is not one compound."""

    MIXTURE = auto()
    ISOMERS = auto()
    CONFLICT = auto()
    LABELLED = auto()  # a standard, an isotopologue or a ratio


@dataclass(frozen=True)
class Match:
    """One `compound`, or a `doubt` with the `candidates` that the row may be. With neither, nothing is known."""

    compound: Compound | None = None
    how: str = ""
    note: str = ""
    doubt: Doubt | None = None
    candidates: tuple[Compound, ...] = ()
    group: Compound | None = None  # the mixture or the sum of isomers as a whole, where it has an identity
    hints: tuple[Compound, ...] = ()  # suggestions for an unknown name
    is_conflict: bool = False

    def __bool__(self) -> bool:
        return bool(self.compound or self.doubt)

    @property
    def is_node(self) -> bool:
        return bool(self.compound and self.compound.on_network)

    @property
    def possible(self) -> tuple[Compound, ...]:
        return (self.compound,) if self.compound else self.candidates


def doubtful(doubt: Doubt, note: str, *matches: Match) -> Match:
    candidates = tuple(dict.fromkeys(compound for match in matches for compound in match.possible))
    return Match(note=note, doubt=doubt, candidates=candidates, is_conflict=doubt is Doubt.CONFLICT)


def best_of(matches: list[Match]) -> Match:
    """A node before any other compound, and that before a doubt. Of equals, the first."""

    def rank(match: Match) -> tuple[bool, bool, bool]:
        return match.is_node, bool(match.compound), bool(match)

    return max(matches, key=rank, default=Match())
