"""Which compound a name or an ID stands for."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from metabolomics.compounds import spellings
from metabolomics.compounds.catalogue import ALIASES, Catalogue, Compound, id_key
from metabolomics.compounds.keys import is_anomer, key, stereo_free, without_locants
from metabolomics.network.formula import atoms, differ, is_generic

SEVERAL = "The name lists several compounds."
_SUGAR = re.compile(r"os(e|amine)|itol|[^lr]onate|uronate|arate$|glycer")


@dataclass(frozen=True)
class Match:
    """No compound is unknown. Several, or `is_ambiguous`, is no match either."""

    compounds: tuple[Compound, ...] = ()
    how: str = ""
    note: str = ""
    is_ambiguous: bool = False

    def __bool__(self) -> bool:
        return bool(self.compounds) or self.is_ambiguous

    @property
    def only(self) -> Compound | None:
        return self.compounds[0] if len(self.compounds) == 1 and not self.is_ambiguous else None


def ambiguous(note: str, *matches: Match) -> Match:
    return Match(tuple(dict.fromkeys(c for match in matches for c in match.compounds)), "", note, is_ambiguous=True)


class Matcher:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        table = pd.read_csv(ALIASES / "shorthand.tsv", sep="\t", dtype=str, keep_default_na=False, comment="#")
        pairs = [(short, row.means.split(" | ")) for row in table.itertuples() for short in row.written.split(" | ")]
        self._shorthand = {_squeezed(short): means for short, means in pairs}
        # Where two differ in case alone (Glu, GLU), or are very short (CA, Ca), a third spelling is not guessed at.
        by_key = pd.Series([means for _, means in pairs], [key(short) for short, _ in pairs])
        self._any_case = {
            k: v.iloc[0] for k, v in by_key.groupby(level=0) if len(k) > 2 and v.map(tuple).nunique() == 1
        }

    def by_id(self, kind: str, identifier: str) -> Match:
        name = id_key(kind, identifier)
        found = self.catalogue.by_own_id.get(name) or self.catalogue.by_alias_id.get(name)
        return self.settled(found, kind) if found else Match()

    def by_name(self, name: str) -> Match:
        written, name = name, spellings.cleaned(name)
        matches = [self._whole(form) for form in dict.fromkeys([written, name, spellings.uninverted(name)])]
        if match := min(filter(None, matches), key=lambda match: match.how == "synonym", default=None):
            return match
        if len(parts := spellings.alternatives(name)) > 1:
            matches = [self.by_name(part) for part in parts]
            if all(match.only and match.only is matches[0].only for match in matches):
                return matches[0]
            return ambiguous(SEVERAL, *matches) if any(matches) else Match()
        main, remark = spellings.split_remark(name)
        return self._with_remark(main, remark) if remark else Match()

    def _with_remark(self, main: str, remark: str) -> Match:
        if spellings.NOT_THE_COMPOUND.search(remark):
            return Match()
        if match := self._whole(f"{remark} {main}"):  # glutathione (oxidized)
            return match
        match = self.by_name(main)
        if spellings.MIXTURE.search(remark):
            return ambiguous(SEVERAL, match)
        if chain := spellings.CHAIN.search(remark):
            return self._with_chain(match, chain)
        other = self.by_name(remark) if len(remark) > 1 else Match()
        if not match:
            return other if other.only and len(remark) > 2 and not re.match(r"C\d", remark) else Match()
        if match.only and other.only and other.how != "synonym" and not match.only.is_form_of(other.only):
            return ambiguous("The name and its brackets are different compounds.", match, other)
        return other if not match.only and other.only in match.compounds and len(match.compounds) > 1 else match

    def _with_chain(self, match: Match, chain: re.Match[str]) -> Match:
        """A chain such as 22:5n6 tells isomers apart, and keeps one lipid from being taken for its class."""
        compounds = tuple(c for c in match.compounds if not is_generic(c.formula) and c.formula)
        if not compounds:
            return Match()
        counts = atoms(compounds[0].formula)
        is_fatty_acid = counts["O"] == 2 and not counts["N"]
        if is_fatty_acid and counts["C"] != int(chain[1]):
            return ambiguous("The name and its chain length disagree.", match)
        if is_fatty_acid and chain[3]:
            return self._whole(f"FA {chain[1]}:{chain[2]}n{chain[3]}") or match
        return replace(match, compounds=compounds)

    def _whole(self, name: str) -> Match:
        means = self._shorthand.get(_squeezed(name)) or self._any_case.get(key(name))
        if not means:
            return self._spelled_out(name)
        # Each meaning lists names for it, since sources differ in which they know.
        matches = [_first([self._spelled_out(name) for name in meaning.split(" = ")]) for meaning in means]
        if len(matches) > 1:
            return ambiguous(f"It may mean {' or '.join(meaning.split(' = ')[0] for meaning in means)}.", *matches)
        return replace(matches[0], how="abbreviation") if matches[0] else self._spelled_out(name)

    def _spelled_out(self, name: str) -> Match:
        catalogue, exact = self.catalogue, key(name)
        base, hand = stereo_free(name)
        found = [c for index in (catalogue.by_name, catalogue.by_alias) for c in index.get(exact, ())]
        if len(exact) <= 2:
            found = [c for c in found if name in c.names]
            return self.settled(found, "name") if found else Match()
        forms = [c for c in catalogue.by_base.get(base, ()) if _fits(hand, c, base)]
        if found:
            titled = [c for c in catalogue.by_title.get(exact, ()) if c.on_network]
            named = catalogue.by_name.get(exact, [])
            placed = [c for c in forms if c.on_network and (not titled or stereo_free(c.names[0])[0] == base)]
            if placed and not hand:
                # A source may list a bare name under its D form too; the choice among forms is made by one rule.
                chosen = self.settled(placed, "name")
                if chosen.only:
                    return chosen if chosen.only in found else replace(chosen, how="stereo form")
            return self.settled(titled or named or found, "name")
        synonyms = catalogue.by_synonym.get(exact) or (catalogue.by_synonym.get(base, []) if hand else [])
        synonyms = [c for c in synonyms if _fits(hand, c, None) or c in catalogue.by_synonym.get(exact, ())]
        if forms:
            return self.settled([c for c in forms if c in synonyms and c.on_network] or forms, "stereo form")
        isomers = catalogue.by_skeleton.get(base, []) if without_locants(base) == base else []
        if any(not isomers[0].is_form_of(other) for other in isomers):
            return ambiguous("The name does not say which isomer.", Match(tuple(isomers)))
        return self.settled(synonyms, "synonym") if synonyms else Match()

    def settled(self, found: list[Compound], how: str) -> Match:
        """One of several compounds, if all are forms of it; and its form on the network, if it is off it."""
        found = list(dict.fromkeys(found))
        placed = [c for c in found if c.on_network]
        if not placed:
            placed = list(dict.fromkeys(form for compound in found for form in self._placed_forms(compound)))
            how = "stereo form" if placed and how in ("name", "synonym") else how
        choices = placed or [c for c in found if c.node] or found
        if not all(choices[0].is_form_of(other) for other in choices):
            return ambiguous("Several compounds go by this.", Match(tuple(choices)))
        ranked = sorted(choices, key=_preference, reverse=True)
        if (
            len(placed) > 1
            and _preference(ranked[0])[0] == _preference(ranked[1])[0]
            and _hands(ranked[0]) != _hands(ranked[1])
        ):
            return ambiguous("The network has several stereo forms of this.", Match(tuple(ranked)))
        return Match((ranked[0],), how, "The usual of the network's forms was taken." * (len(placed) > 1))

    def _placed_forms(self, compound: Compound) -> list[Compound]:
        title, hand = stereo_free(compound.names[0])
        for base in [title, *sorted(base for base, _ in compound.forms if len(base) > 6)]:
            own = max(h for b, h in compound.forms if b == base) if hand else ()
            forms = [c for c in self.catalogue.by_base[base] if c.on_network and _fits(own or hand, c, base)]
            if forms := [c for c in forms if c.is_form_of(compound) and not differ(c.formula, compound.formula)]:
                return forms
        return []


def _squeezed(text: str) -> str:
    return re.sub(r"(?<!\d)_|_(?!\d)", "", re.sub(r"[\W_]+", "_", text))


def _first(matches: list[Match]) -> Match:
    return max(matches, key=lambda match: (bool(match.only and match.only.on_network), bool(match.only)))


def _hands(compound: Compound) -> set[tuple[str, ...]]:
    return {hand for _, hand in compound.forms if hand}


def _fits(hand: tuple[str, ...], compound: Compound, base: str | None) -> bool:
    """D does not fit L; an unstated form fits either."""
    stated = {h for b, h in compound.forms if h and b == base} or _hands(compound)
    return not hand or not stated or hand in stated


def _preference(compound: Compound) -> tuple[int, bool, int]:
    """Nature's usual form (D for sugars, else L) or an unstated one, before anomers and less linked ones."""
    base, hand = stereo_free(compound.names[0])
    usual, mirrored = (("d",), ("l",)) if _SUGAR.search(base) else (("l",), ("d",))
    hands = {hand} if hand in (usual, mirrored) else _hands(compound)
    rank = 3 if usual in hands else 0 if mirrored in hands else 1 if hand else 2
    return rank, not is_anomer(compound.names[0]), compound.degree
