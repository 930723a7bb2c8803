"""From measured metabolites' IDs and names to network nodes."""

import logging
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pandas as pd
from rapidfuzz import fuzz, process

from metabolomics.compounds.catalogue import Catalogue, Compound
from metabolomics.compounds.keys import key, stereo_free
from metabolomics.compounds.matching import SEVERAL, Match, Matcher, ambiguous
from metabolomics.compounds.spellings import cleaned, split_remark
from metabolomics.errors import UserError, listing
from metabolomics.identifiers import KINDS, find_ids, id_columns
from metabolomics.network import Network
from metabolomics.network.formula import differ, is_generic
from metabolomics.tables import join, read_table

__all__ = ["map_table"]

log = logging.getLogger(__name__)

COLUMNS = ["name", "kegg", "node", "matched_name", "how", "status", "note", "suggested_nodes", "suggested_names"]
_LEAST_LIKENESS = 85
_MOST_SUGGESTIONS = 4
_CONFLICT = "Conflict:"


def map_table(table: pd.DataFrame, network: Network, overrides: Path | None = None) -> pd.DataFrame:
    """A row of COLUMNS for each row of `table`, which has `name` and any ID columns."""
    matcher = Matcher(Catalogue(network))
    chosen = _read_overrides(overrides, matcher, set(table["name"])) if overrides else {}
    by_degree = sorted((c for c in matcher.catalogue.by_node.values() if c.on_network), key=lambda c: c.degree)
    placed = {base: compound for compound in by_degree for base, _ in sorted(compound.forms)}
    rows = []
    for name, cells in zip(table["name"], id_columns(table.drop(columns="name")).to_dict("records"), strict=True):
        ids = [found for kind in KINDS for found in find_ids(cells[kind], kind)] + find_ids(name)
        match = chosen[key(name)] if key(name) in chosen else _identify(name, list(dict.fromkeys(ids)), matcher)
        rows.append(_row(name, match, [i for kind, i in ids if kind == "kegg"], placed, network))
    mapping = pd.DataFrame(rows, index=table.index, dtype=str).reindex(columns=COLUMNS, fill_value="")
    counts = Counter(mapping["status"])
    log.info("Of %d rows: %s.", len(mapping), ", ".join(f"{n} {status}" for status, n in counts.most_common()))
    if len(conflicts := mapping["name"][mapping["note"].str.startswith(_CONFLICT)]):
        log.warning(
            "%d names conflict with their given IDs (see `note` in the mapping): %s.",
            len(conflicts),
            listing(conflicts),
        )
    return mapping


def _identify(name: str, ids: list[tuple[str, str]], matcher: Matcher) -> Match:
    node = matcher.catalogue.by_node.get(name)
    named = Match((node,), "node") if node and node.on_network else matcher.by_name(name)
    by_kind = [[matcher.by_id(kind, i) for k, i in ids if k == kind] for kind in KINDS]
    given = [compound for matches in by_kind for match in matches for compound in match.compounds]
    if not given or named.note == SEVERAL:
        return named
    if named.only and (agreeing := [c for c in given if c.is_form_of(named.only)]):
        # An ID of the wrong hand is a common slip, so a form on the network goes before one off it.
        if named.only.on_network and not any(c.on_network for c in agreeing):
            return replace(named, note="The given ID is another stereo form.")
        compound = next((c for c in agreeing if c.on_network), agreeing[0])
        how = next(match.how for matches in by_kind for match in matches if compound in match.compounds)
        return Match(
            (compound,), how, "Another given ID disagrees with this one and the name." * (len(agreeing) < len(given))
        )
    matches = next(matches for matches in by_kind if any(matches))
    first = [compound for match in matches for compound in match.compounds]
    if named.only and named.how != "synonym":
        if all(is_generic(compound.formula) for compound in first):
            return named
        # Sources keep a compound and its unspecified parent under unlike names, so only these two are sure conflicts.
        if any(c.on_network or differ(c.formula, named.only.formula) for c in first):
            return ambiguous(f"{_CONFLICT} the given ID is {first[0].names[0]}. Neither is used.", named, *matches)
        return replace(named, note=f"{_CONFLICT} the given ID is {first[0].names[0]}. The name is used.")
    # Many IDs with few of them known are the species of a lipid sum.
    if len(matches) > 2 * sum(map(bool, matches)) or not all(first[0].is_form_of(other) for other in first):
        return ambiguous("The given IDs are different compounds.", *matches)
    match = matcher.settled(first, next(filter(None, matches)).how or "id")
    if named.only:
        return replace(match, note=f"{_CONFLICT} the name is a synonym of {named.only.names[0]}. The ID is used.")
    return replace(match, note="The given ID is a class of compounds.") if is_generic(first[0].formula) else match


def _row(name: str, match: Match, kegg: list[str], placed: dict[str, Compound], network: Network) -> dict[str, str]:
    row = {"name": name, "kegg": "", "node": "", "matched_name": "", "how": match.how, "note": match.note}
    suggestions: list[Compound] = []
    if compound := match.only:
        row |= {
            "kegg": compound.kegg or "".join(kegg[:1]) * (not compound.on_network),
            "matched_name": compound.names[0],
        }
        row |= {
            "node": compound.node * compound.on_network,
            "status": "mapped" if compound.on_network else "not_in_network",
        }
    elif match:
        row["status"], suggestions = "ambiguous", [c for c in match.compounds if c.on_network]
    elif match.how:  # the user's overrides leave it out
        row["status"] = "not_in_network"
    else:
        # KEGG lists every compound ID. Other sources do not, so there a well-formed one is believed.
        believed = [i for i in kegg if i[0] == "C" and network.origin.get("source") != "kegg"]
        row |= {"status": "not_in_network", "kegg": believed[0], "how": "kegg"} if believed else {"status": "unknown"}
        base = stereo_free(split_remark(cleaned(name))[0])[0]
        alike = process.extract(
            base, placed.keys(), scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS, limit=_MOST_SUGGESTIONS
        )
        suggestions = list(dict.fromkeys(placed[found] for found, *_ in alike))
    suggestions = suggestions[:_MOST_SUGGESTIONS]
    names = ";".join(c.names[0].replace(";", ",") for c in suggestions)
    return row | {"suggested_nodes": join(c.node for c in suggestions), "suggested_names": names}


def _read_overrides(path: Path, matcher: Matcher, names: set[str]) -> dict[str, Match]:
    chosen: dict[str, Match] = {}
    table = read_table(path, ["name", "node"])
    for row, name, node in table[["name", "node"]].itertuples():
        catalogue = matcher.catalogue
        found = [catalogue.by_node[node]] if node in catalogue.by_node else catalogue.by_own_id.get(f"kegg:{node}", [])
        if node and not found:
            raise UserError(
                f"{path}, row {row}: the network's source has no compound {node!r}. "
                "Give an ID from the network's nodes.tsv, or a blank to leave the metabolite out."
            )
        match = Match(tuple(found[:1]), "override", "" if found else "Left out by the overrides file.")
        if chosen.setdefault(key(name), match) != match:
            raise UserError(f"{path}, row {row}: {name!r} already has another node. Keep one row.")
    if unused := sorted(set(table["name"][~table["name"].map(key).isin({key(name) for name in names})])):
        log.warning("%s: the study has no metabolite %s, so these overrides do nothing.", path.name, listing(unused))
    return chosen
