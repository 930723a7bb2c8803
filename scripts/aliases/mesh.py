"""More names from the Medical Subject Headings (MeSH), and the titles that ChEBI once used."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from aliases.entry import Entry, indexed
from aliases.merging import SHORTEST_LINKING_NAME
from aliases.opsin import Opsin
from aliases.pubchem import formula_of, is_name
from metabolomics.compounds.dictionary import SKELETON_LENGTH, id_key
from metabolomics.compounds.keys import key


def add_former_titles(entries: list[Entry], unpacked: Path) -> None:
    by_id = indexed(entries, lambda entry: entry.ids)
    for name, chebi in _rows(unpacked, "bel_chebi_map"):
        for entry in by_id.get(("chebi", chebi.removeprefix("CHEBI:")), []):
            if is_name(name) and name not in entry.titles:
                entry.add_edited([name])


def with_mesh(entries: list[Entry], unpacked: Path, opsin: Opsin) -> list[Entry]:
    """A record's names go to the entry that its heading, one of its terms, or else its registry numbers lead to."""
    records = _records(unpacked)
    inchikeys = opsin.inchikeys(name for names in records.values() for name in names)
    inchis = opsin.inchis(names[0] for names in records.values() if inchikeys[names[0]])
    by_structure = indexed(entries, lambda entry: [id_key("inchikey", i) for i in entry.inchikeys])
    by_title = indexed(entries, lambda entry: map(key, entry.titles))
    by_synonym = indexed(entries, lambda entry: map(key, entry.synonyms))
    by_id = indexed(entries, lambda entry: entry.ids)
    cross_references = _cross_references(unpacked)
    added = []
    for mesh, names in records.items():
        heading = names[0]
        if len({inchikeys[name][:SKELETON_LENGTH] for name in names} - {""}) > 1:
            names = [heading]  # the record lumps isomers
        formula = formula_of(inchis.get(heading, ""))
        if "." in formula:
            continue
        own = Entry([], [], formula, [inchikeys[heading]] if formula else [], [("MeSH", mesh)])
        own.add_edited(names)
        keys = [k for k in map(key, names) if len(k) >= SHORTEST_LINKING_NAME]
        found = [index.get(k, []) for k in keys for index in (by_title, by_synonym)]
        found += [by_structure.get(id_key("inchikey", inchikeys[name]), []) for name in names if inchikeys[name]]
        homes = [others[0] for others in found if len(others) == 1 and others[0].may_be(own)]
        linked = {entry for i in cross_references[mesh] for entry in by_id.get(i, []) if entry.may_be(own)}
        if not any(found) and len(linked) == 1:
            homes = list(linked)
        if homes:
            homes[0].add_edited(names)
        elif not any(found):
            added.append(own)
    return entries + added


def _records(unpacked: Path) -> dict[str, list[str]]:
    """Those that are a substance with a registry number, each with its heading first."""
    substances = {mesh for mesh, _ in _rows(unpacked, "mesh_cas_mappings")}
    substances |= {mesh for _, mesh in _rows(unpacked, "pubchem_mesh_map")}
    records = {}
    for mesh, heading, terms, *_ in _rows(unpacked, "mesh_supp_id_label_mappings"):
        if mesh in substances and is_name(heading):
            records[mesh] = [heading, *filter(is_name, terms.split("|"))]
    # A descriptor's terms include narrower ones, such as cis-4-hydroxyproline under hydroxyproline.
    for mesh, heading, *_ in _rows(unpacked, "mesh_id_label_mappings"):
        if mesh in substances and is_name(heading) and not heading.endswith("s"):
            records[mesh] = [heading]
    return records


def _cross_references(unpacked: Path) -> dict[str, list[tuple[str, str]]]:
    chebi_of = {row[0]: row[1] for row in _rows(unpacked, "cas_to_chebi")}
    found = defaultdict(list)
    for mesh, cas in _rows(unpacked, "mesh_cas_mappings"):
        found[mesh].append(("chebi", chebi_of.get(cas, "")))
    for cid, mesh in _rows(unpacked, "pubchem_mesh_map"):
        found[mesh].append(("pubchem", cid))
    return found


def _rows(unpacked: Path, table: str) -> Iterator[list[str]]:
    text = (unpacked / f"indra/resources/{table}.tsv").read_text(encoding="utf-8")
    return (line.split("\t") for line in text.splitlines())
