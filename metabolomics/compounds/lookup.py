"""Finding a plain name, or an ID, in the catalogue."""

from dataclasses import replace

from metabolomics.compounds import stereo
from metabolomics.compounds.catalogue import Catalogue, Hit, Trust
from metabolomics.compounds.compound import Compound, Doubt, Match, doubtful, is_sugar
from metabolomics.compounds.keys import key, stereo_free, without_locants
from metabolomics.compounds.lipids import Lipid

_LONGEST_CASE_SENSITIVE = 2  # Co is not CO
_SHORTEST_TELLING_NAME = 7  # shorter ones are abbreviations, which unlike compounds may share
_WHICH_ISOMER = "The name does not say which isomer."


def by_id(catalogue: Catalogue, kind: str, identifier: str) -> Match:
    return settled(catalogue, catalogue.with_id(kind, identifier), kind)


def by_title(catalogue: Catalogue, name: str) -> Match:
    """Among the network's names and the databases' titles, in this stereo form or one that fits it."""
    base, hand = stereo_free(name)
    hits = catalogue.hits(base) if base else []
    exact = [hit for hit in hits if hit.key == key(name)]
    if len(base) <= _LONGEST_CASE_SENSITIVE:
        return settled(catalogue, [hit.compound for hit in exact if name in hit.compound.names], "name")
    best = _most_trusted(exact)
    named = [hit.compound for hit in best]
    forms = [hit.compound for hit in hits if hit.is_title and stereo.fits(hand, hit.compound, base)]
    if best and best[0].is_title:
        chosen = Match() if hand else settled(catalogue, _nodes_for_bare_name(base, best, forms), "name")
        if not chosen.compound:
            return settled(catalogue, named, "name")
        is_exact = any(hit.compound is chosen.compound for hit in exact)
        return chosen if is_exact else replace(chosen, how="stereo form")
    if not forms:
        return Match()
    # The name as it stands is at most a synonym, and another form of it is a title.
    if named and (hand or any(compound.on_network or compound in forms for compound in named)):
        return settled(catalogue, named, "synonym")
    return settled(catalogue, forms, "stereo form")


def by_synonym(catalogue: Catalogue, name: str) -> Match:
    base, hand = stereo_free(name)
    synonyms = [hit for hit in catalogue.hits(base) if not hit.is_title]
    exact = [hit.compound for hit in synonyms if hit.key == key(name)]
    fitting = [hit.compound for hit in synonyms if stereo.fits(hand, hit.compound, base)]
    return settled(catalogue, exact or fitting, "synonym")


def among_isomers(catalogue: Catalogue, name: str) -> Match:
    """A name without locants that several compounds have with them: `hydroxybutyrate`. A single one is a hint."""
    base = stereo_free(name).base
    # An N alone does not say which nitrogen: N-acetylspermidine.
    has_locants = without_locants(base) not in (base, base.lstrip("n"))
    hits = [] if has_locants or len(base) < _SHORTEST_TELLING_NAME else catalogue.hits_with_any_locants(base)
    isomers = list(dict.fromkeys(hit.compound for hit in hits if hit.is_title))
    if all(isomers[0].is_form_of(other) for other in isomers):
        return Match(hints=tuple(dict.fromkeys(hit.compound for hit in hits)))
    return _undecided(isomers, _WHICH_ISOMER)


def as_only_isomer(catalogue: Catalogue, name: str, isomers: Match) -> Match:
    """`ureidopropionate`: one known compound has this name with a position before it, and it is a node."""
    if len(isomers.hints) != 1 or not isomers.hints[0].on_network:
        return isomers
    hits = catalogue.hits_with_any_locants(stereo_free(name).base)
    own_names = [hit.form.base for hit in hits if hit.is_title]
    if not any(base[:1].isdecimal() for base in own_names):
        return isomers
    return Match(isomers.hints[0], "spelling", "The name gives no position. This is the only isomer that is known.")


def is_numbered_series(catalogue: Catalogue, name: str) -> bool:
    """Whether a number after this name makes another compound, as with ubiquinone."""
    base = stereo_free(name).base
    titles = [hit.form.base for hit in catalogue.hits_with_any_locants(base) if hit.is_title]
    return any(title.startswith(base) and title.removeprefix(base).isdecimal() for title in titles)


def by_lipid(catalogue: Catalogue, lipid: Lipid | None) -> Match:
    if not lipid:
        return Match()
    found = sorted(catalogue.of_lipid(lipid), key=_placed_first, reverse=True)
    isomers = catalogue.nodes_within(found[0].identity)
    if isomers and lipid.is_on_one_acid and not found[0].on_network:
        return replace(_undecided(isomers, _WHICH_ISOMER), group=found[0])
    return Match(found[0], "lipid")


def settled(catalogue: Catalogue, found: list[Compound], how: str) -> Match:
    """One of several compounds, if all are forms of it; and its form on the network, if it is off it."""
    found = list(dict.fromkeys(found))
    if not found:
        return Match()
    placed = [compound for compound in found if compound.on_network]
    if not placed:
        placed = list(dict.fromkeys(form for compound in found for form in _forms_on_network(catalogue, compound)))
        if placed and how in ("name", "synonym"):
            how = "stereo form"
    choices = sorted(placed or found, key=stereo.preference, reverse=True)
    first, *others = choices
    if not all(map(first.is_form_of, others)):
        return _undecided(choices, "Several compounds go by this.")
    rivals = [c for c in others if c.identity != first.identity and c.hands != first.hands]
    if any(stereo.naturalness(rival) == stereo.naturalness(first) for rival in rivals):
        return _undecided(choices, "It has several stereo forms.")
    return Match(first, how, "The usual of the network's forms was taken." if placed and rivals else "")


def _nodes_for_bare_name(base: str, best: list[Hit], forms: list[Compound]) -> list[Compound]:
    """A source may list a bare name under its D form too, so all forms of what it names are weighed alike."""
    named = [hit.compound for hit in best]
    nodes = [form for form in forms if form.on_network and any(map(form.is_form_of, named))]
    is_node_title = best[0].trust is Trust.NETWORK_TITLE and any(compound.on_network for compound in named)
    if is_node_title:
        nodes = [node for node in nodes if stereo_free(node.name).base == base]
    return [node for node in nodes if node in named or not _is_unnatural_form(node, named)]


def _is_unnatural_form(compound: Compound, others: list[Compound]) -> bool:
    """A network that has only a D-amino acid does not make a bare name that one."""
    is_sugar_like = is_sugar(stereo_free(compound.name).base)
    is_mirrored = stereo.naturalness(compound) == stereo.MIRRORED and not is_sugar_like
    return is_mirrored and any(stereo.naturalness(other) > stereo.MIRRORED for other in others)


def _undecided(compounds: list[Compound], note: str) -> Match:
    return doubtful(Doubt.ISOMERS, note, Match(candidates=tuple(compounds)))


def _placed_first(compound: Compound) -> tuple[bool, bool, int]:
    return compound.on_network, bool(compound.kegg), compound.degree


def _most_trusted(hits: list[Hit]) -> list[Hit]:
    """A network's title gives way to another's synonym if only the other is a node."""
    own = [hit for hit in hits if hit.trust < Trust.TITLE and hit.compound.on_network]
    hits = own or hits
    return [hit for hit in hits if hit.trust == min(other.trust for other in hits)]


def _forms_on_network(catalogue: Catalogue, compound: Compound) -> list[Compound]:
    """The nodes that are stereo forms of it, by the first of its names that has any."""
    title = stereo_free(compound.name)
    telling = sorted(base for base in compound.bases if len(base) >= _SHORTEST_TELLING_NAME)
    for base in [title.base, *telling]:
        hand = max(form.hand for form in compound.forms if form.base == base) or title.hand
        forms = [hit.compound for hit in catalogue.hits(base) if hit.compound.on_network and hit.is_title]
        forms = [c for c in forms if stereo.fits(hand, c, base) and not stereo.are_opposed(c.hands, compound.hands)]
        forms = [c for c in forms if c.is_form_of(compound) and not _is_unnatural_form(c, [compound])]
        if forms:
            return forms
    return []
