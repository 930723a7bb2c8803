"""Which compound a name stands for, as a lab wrote it."""

import re
from dataclasses import replace

from metabolomics.compounds import families, lookup, remarks, shorthand, spellings
from metabolomics.compounds.catalogue import Catalogue
from metabolomics.compounds.compound import Compound, Doubt, Match, doubtful
from metabolomics.compounds.keys import key
from metabolomics.compounds.lipids import read_lipid, read_oxylipin
from metabolomics.compounds.respellings import respellings

LONGEST_NAME = 400  # a longer cell is no name, and patterns take long over it
_SEVERAL = "The name lists several compounds."
_IN_NUMBERS = re.compile(r"\d:\d")
_NAMELESS = re.compile(r"(?i:peak|feature|unknown|compound)|[^A-Za-z]+|[A-Za-z](?![A-Za-z])")
_SHORTEST_TELLING_NAME = 6


class Names:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._plain_names: dict[str, Match] = {}

    def identify(self, written: str) -> Match:
        if len(written) > LONGEST_NAME:
            return Match()
        if self._catalogue.has_title(written) and (match := self._plain(written)):
            return match
        if spellings.is_not_the_compound(written):
            return Match(note="A labelled form, a standard or a ratio is not the compound.", doubt=Doubt.LABELLED)
        if guesses := spellings.with_lost_letter_guessed(written):
            match = doubtful(Doubt.ISOMERS, "A letter of the name is lost.", *map(self.identify, guesses))
            return match if match.candidates else Match()
        name = spellings.cleaned(written)
        if _IN_NUMBERS.search(name) and (match := self._lipid(name)):
            return match
        parts = spellings.alternatives(name)
        if len(parts) > 1:
            return _mixture([self.identify(part) for part in parts])
        # A tag may be part of the name after all: F1,6 BP.
        if name != written and (match := self._abbreviated(written) or lookup.by_title(self._catalogue, written)):
            return match
        if match := _best([self._plain(name), self._plain(spellings.uninverted(name))]):
            return match
        main, remark = spellings.split_remark(name)
        if remark:
            return self._with_remark(main, remark)
        if remarks.is_bare_chain(name):
            readings = [self._lipid(f"{symbol} {name}") for symbol in ("FA", "CAR")]
            match = doubtful(Doubt.ISOMERS, "It may be a fatty acid or an acylcarnitine.", *readings)
            return match if match.candidates else Match()
        unnumbered = spellings.without_peak_number(name)
        if unnumbered != name and not lookup.is_numbered_series(self._catalogue, unnumbered):
            return self.identify(unnumbered)
        return self._plain(name)

    def _lipid(self, name: str) -> Match:
        return lookup.by_lipid(self._catalogue, read_lipid(name))

    def _plain(self, name: str) -> Match:
        """A name that has nothing beside it."""
        if name not in self._plain_names:
            self._plain_names[name] = self._abbreviated(name) or self._spelled_out(name)
        return self._plain_names[name]

    def _abbreviated(self, name: str) -> Match:
        meanings = shorthand.meanings(name)
        # Each meaning lists names for it, since sources differ in which they know.
        matches = [_best([self._spelled_out(one) for one in names]) for names in meanings]
        if len(matches) > 1:
            return doubtful(Doubt.ISOMERS, f"It may mean {' or '.join(names[0] for names in meanings)}.", *matches)
        if not matches:
            return Match()
        return replace(matches[0], how="abbreviation") if matches[0].compound else matches[0]

    def _spelled_out(self, name: str) -> Match:
        titled = lookup.by_title(self._catalogue, name)
        if titled.compound and titled.compound.on_network:
            return titled
        if match := self._lipid(name) or self._as_node(titled, name):
            return match
        isomers = lookup.among_isomers(self._catalogue, name)
        synonym = lookup.by_synonym(self._catalogue, name)
        # A synonym without locants is believed if it names the one isomer that is a node.
        nodes = [compound for compound in isomers.candidates if compound.on_network]
        if synonym.compound and (not isomers or nodes == [synonym.compound]):
            return synonym if synonym.compound.on_network else _best([synonym, self._respelled(name)])
        if match := self._respelled(name) or isomers or synonym:
            return match
        built = self._by_rule(name) or lookup.by_lipid(self._catalogue, read_oxylipin(name))
        return built or lookup.as_only_isomer(self._catalogue, name, isomers)

    def _as_node(self, titled: Match, name: str) -> Match:
        """The sources may keep a node as a second entry, under another regular spelling."""
        other = self._respelled(name) if titled.compound else Match()
        if not titled.compound or not other.compound or not other.compound.on_network:
            return titled
        return other if titled.compound.formula in ("", other.compound.formula) else titled

    def _by_rule(self, name: str) -> Match:
        built = families.by_rule(name, lambda part: self._plain(part).compound)
        if not built:
            return Match()
        listed = lookup.by_id(self._catalogue, "rule", built.identity)
        return listed if listed.compound else Match(built, "rule")

    def _respelled(self, name: str) -> Match:
        matches = [
            lookup.by_title(self._catalogue, other) or lookup.by_synonym(self._catalogue, other)
            for other in respellings(name)
        ]
        best = _best(matches)
        return replace(best, how="spelling") if best.compound else Match()

    def _with_remark(self, main: str, remark: str) -> Match:
        if remarks.is_bare_chain(main) and remarks.is_bare_chain(remark):  # Biocrates' isobars: C3-DC (C4-OH)
            return _mixture([self._lipid(f"CAR {chain}") for chain in (main, remark)])
        if remarks.is_bare_chain(main):  # C10:1 (decenoylcarnitine)
            main, remark = remark, main
        match = self.identify(main)
        if remarks.is_mixture(remark):
            return self._with_members(main, match, remarks.members(remark))
        if len(remark) > 1 or remark in "DLRSαβγδ":  # another single letter numbers a peak
            qualified = self._plain(remarks.qualified(main, remark))
            if qualified:
                return qualified
        if not match:
            return self._by_remark_alone(main, remark)
        for piece in remarks.pieces(remark):
            match = self._checked(match, main, piece)
        return match

    def _with_members(self, main: str, match: Match, members: list[str]) -> Match:
        """`aconitate [cis or trans]`, `UDP-glucose (isobar with UDP-galactose)`."""
        matches = [self._plain(remarks.qualified(main, member)) or self.identify(member) for member in members]
        if not match and not any(matches):
            return Match()
        if all(matches) and len(matches) > 1 and not match.compound:
            return _mixture(matches)
        return replace(doubtful(Doubt.MIXTURE, _SEVERAL, match, *matches), group=match.group)

    def _checked(self, match: Match, main: str, piece: str) -> Match:
        """What is left of a match, given one more piece of text in its brackets."""
        if not match or match.doubt in (Doubt.MIXTURE, Doubt.CONFLICT):
            return match
        if refined := self._lipid(f"{main} ({piece})"):
            return refined
        if match.compound and remarks.describes(piece, match.compound):
            return match
        other = Match() if remarks.is_bare_chain(piece) else self.identify(piece)
        # `methylfumarate` is mesaconate's name but for a locant.
        meanings = other.possible or lookup.among_isomers(self._catalogue, piece).hints
        shared = [own for own in match.possible if any(map(own.is_form_of, meanings))]
        if shared:
            return other if other.compound and not match.compound else match
        is_abbreviation = remarks.abbreviates(piece, main)
        if is_abbreviation and not _is_sure(other):
            return match
        if other.compound and match.compound and not _may_be_the_same(match.compound, other.compound):
            return doubtful(Doubt.CONFLICT, "The name and its brackets are different compounds.", match, other)
        if other.compound:
            return _best([match, other])
        return Match(note=f"The text in brackets may change which compound this is: {piece}.", hints=match.possible)

    def _by_remark_alone(self, main: str, remark: str) -> Match:
        """The text outside the brackets matters too, unless it is no name, or the brackets abbreviate just that."""
        match = self.identify(remark)
        if match.compound and not _NAMELESS.sub("", main) and len(remark) > 2:
            return match
        if match.compound and remarks.abbreviates(remark, main):
            bases = [base for base in match.compound.bases if len(base) >= _SHORTEST_TELLING_NAME]
            if not any(base in key(main) for base in bases):  # `taurocholate sulfate (TCA)` says more
                return match
        return Match(hints=match.possible)


def _best(matches: list[Match]) -> Match:
    def rank(match: Match) -> tuple[bool, bool, bool]:
        return bool(match.compound and match.compound.on_network), bool(match.compound), bool(match)

    return max(matches, key=rank, default=Match())


def _is_sure(match: Match) -> bool:
    """An abbreviation that a database has as some compound's name says little against a name that it fits."""
    return bool(match.compound) and (match.how == "abbreviation" or any(c.on_network for c in match.possible))


def _may_be_the_same(one: Compound, other: Compound) -> bool:
    """The sources may keep one structure as two entries, but two nodes are two compounds."""
    return not one.skeletons.isdisjoint(other.skeletons) and not (one.on_network and other.on_network)


def _mixture(matches: list[Match]) -> Match:
    if not any(matches):
        return Match()
    if all(match.compound and match.compound is matches[0].compound for match in matches):
        return matches[0]
    mixture = doubtful(Doubt.MIXTURE, _SEVERAL, *matches)
    members = [match.compound or match.group for match in matches]
    if not all(members):
        return mixture
    return replace(mixture, group=_as_one(list(filter(None, members))))


def _as_one(members: list[Compound]) -> Compound:
    def shared(values: set[str]) -> str:
        return values.pop() if len(values) == 1 else ""

    return Compound(
        "|".join(sorted({member.identity for member in members})),
        (" / ".join(member.name for member in members),),
        shared({member.formula for member in members}),
        shared({member.compound_class for member in members}),
    )
