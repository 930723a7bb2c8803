"""Which synonyms can be trusted. PubChem does not check its depositors' names, and MeSH lumps related compounds."""

import logging
import re
from collections import Counter
from collections.abc import Hashable

from aliases.entry import Entry, indexed
from aliases.opsin import Opsin
from metabolomics.compounds.dictionary import id_key
from metabolomics.compounds.keys import key, stereo_free, without_locants
from metabolomics.compounds.stereo import are_opposed

log = logging.getLogger(__name__)

SHORTEST_SYNONYM = 6  # shorter ones are abbreviations, which mean different things in different fields
MOST_UNCONFIRMED = 15
MOST_THAT_NAME_A_CLASS = 5  # to ChEBI, phosphoethanolamine is a class; to labs it is one compound
DERIVED = re.compile(r"ate|ide|ester|ium|yl|poly|para")
Index = dict[Hashable, list[Entry]]


def audit(entries: list[Entry], titles: list[str], inchikeys: dict[str, str]) -> Counter[str]:
    """Remove the synonyms that fail, and count them by reason.

    `titles` are those of all of ChEBI's terms, and `inchikeys` has the structure that each name spells.
    """
    titled = {stereo_free(title).base for entry in entries for title in entry.titles}
    classes = {stereo_free(title).base for title in titles} - titled
    by_structure = indexed(entries, lambda entry: [id_key("inchikey", i) for i in entry.inchikeys])
    dropped: Counter[str] = Counter()
    for entry in entries:
        kept = []
        for place, name in enumerate(entry.synonyms):
            fault = _fault(entry, name, inchikeys[name], titled, by_structure)
            is_unconfirmed = not fault and not inchikeys[name] and name not in entry.edited
            if is_unconfirmed and place >= MOST_UNCONFIRMED:
                fault = "far down the list, and not confirmed by its structure"
            elif is_unconfirmed and place >= MOST_THAT_NAME_A_CLASS and stereo_free(name).base in classes:
                fault = "a class's title"
            if fault:
                dropped[fault] += 1
            else:
                kept.append(name)
        entry.synonyms = kept
    by_synonym = indexed(entries, lambda entry: map(key, entry.synonyms))
    for entry in entries:
        kept = [name for name in entry.synonyms if _is_owner(entry, by_synonym[key(name)])]
        dropped["given to several compounds"] += len(entry.synonyms) - len(kept)
        entry.synonyms = kept
    return dropped


def audit_with_opsin(entries: list[Entry], titles: list[str], opsin: Opsin) -> None:
    dropped = audit(entries, titles, opsin.inchikeys(name for entry in entries for name in entry.synonyms))
    log.info("Synonyms kept: %d. Dropped: %s.", sum(len(entry.synonyms) for entry in entries), dict(dropped))


def _fault(entry: Entry, name: str, inchikey: str, titled: set[str], by_structure: Index) -> str:
    base, hand = stereo_free(name)
    if len(base) < SHORTEST_SYNONYM:
        return "too short"
    if not entry.may_have(inchikey):
        return "spells another formula or skeleton"
    stem = without_locants(base)
    titles = [without_locants(stereo_free(title).base) for title in entry.titles]
    if not inchikey and any(title in stem and DERIVED.search(stem.replace(title, "")) for title in titles):
        return "a derivative or a salt"
    if hand and are_opposed({hand}, entry.hands):
        return "of the other hand"
    if base in titled and base not in entry.bases:
        return "another compound's title"
    owners = by_structure.get(id_key("inchikey", inchikey), [entry]) if inchikey else [entry]
    if entry not in owners and entry.has_stereo_structure and any(owner.has_stereo_structure for owner in owners):
        return "spells a stereoisomer"
    return ""


def _is_owner(entry: Entry, claimants: list[Entry]) -> bool:
    """A name that reaches two skeletons is wrong at least once. Among one's stereo forms, the best attested has it."""
    others = [other for other in claimants if other is not entry]
    if any(entry.skeletons.isdisjoint(other.skeletons) for other in others):
        return False
    return all(entry.rank > other.rank or (entry.rank == other.rank and entry.bases & other.bases) for other in others)
