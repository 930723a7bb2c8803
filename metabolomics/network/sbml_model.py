"""The species and reactions of an SBML file (level 2 or 3), as far as a network needs them."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from metabolomics.errors import UserError
from metabolomics.tables.packed import Unpacked, is_archive, unpack

MAX_BYTES = 500_000_000
_REFERENCE = re.compile(r"(?:identifiers\.org/|urn:miriam:)([\w.\-]+)[/:](.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Species:
    id: str  # without the compartment
    name: str
    compartment: str
    formula: str
    charge: str = field(compare=False)
    references: dict[str, list[str]] = field(compare=False)  # by identifiers.org namespace


@dataclass(frozen=True)
class ModelReaction:
    id: str
    substrates: list[tuple[Species, float]]
    products: list[tuple[Species, float]]
    subsystems: list[str]
    references: dict[str, list[str]]


def read_model(path: Path) -> tuple[list[Species], list[ModelReaction]]:
    root = _root(path)
    compartments = {e.get("id", ""): e.get("name", "") for e in root.iterfind(".//{*}compartment")}
    species = {e.get("id", ""): _species(e, compartments) for e in root.iterfind(".//{*}listOfSpecies/{*}species")}
    groups = defaultdict(list)
    for group in root.iterfind(".//{*}group"):
        for member in group.iterfind(".//{*}member"):
            groups[_attribute(member, "idRef")].append(_attribute(group, "name"))
    reactions = []
    for element in root.iterfind(".//{*}listOfReactions/{*}reaction"):
        identifier = element.get("id", "")
        try:
            substrates, products = (_side(element, side, species) for side in ("Reactants", "Products"))
        except (KeyError, ValueError) as error:
            raise UserError(f"{path}, reaction {identifier}: bad species or amount ({error}). Correct it.") from None
        subsystems = groups[identifier] or [_note(element, "SUBSYSTEM")]
        reactions.append(
            ModelReaction(identifier.removeprefix("R_"), substrates, products, subsystems, _references(element))
        )
    if not reactions:
        raise UserError(f"{path} has no SBML reactions. Give a metabolic model.")
    return list(species.values()), reactions


def _root(path: Path) -> Element:
    if not path.is_file():
        raise UserError(f"{path}: no such file. Set `path` to an SBML model.")
    if is_archive(path):
        raise UserError(f"{path} is a zip file. Give the SBML model itself, as .xml or .xml.gz.")
    [file], _ = unpack(path, is_wanted=lambda name: True)
    size = len(file.content) if isinstance(file, Unpacked) else file.stat().st_size
    if size > MAX_BYTES:
        raise UserError(f"{path} is above the limit of {MAX_BYTES // 10**6} MB for SBML. Give a smaller model.")
    try:
        with file.open("rb") as stream:
            return ElementTree.parse(stream).getroot()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise UserError(f"{path} is not XML ({error}). Give an SBML model, as .xml or .xml.gz.") from None


def _species(element: Element, compartments: dict[str, str]) -> Species:
    compartment = element.get("compartment", "")
    code, title = re.escape(compartment), re.escape(compartments.get(compartment) or compartment)
    identifier = re.sub(rf"(_|(?<=\d)){code}$|__91__{code}__93__$", "", element.get("id", "")).removeprefix("M_")
    name = re.sub(rf"\s*\[({code}|{title})\]$", "", element.get("name", "").strip())
    formula = _attribute(element, "chemicalFormula") or _note(element, "FORMULA")
    return Species(
        identifier, name or identifier, compartment, formula, _attribute(element, "charge"), _references(element)
    )


def _side(reaction: Element, side: str, species: dict[str, Species]) -> list[tuple[Species, float]]:
    members = reaction.iterfind(f"{{*}}listOf{side}/{{*}}speciesReference")
    return [(species[member.get("species", "")], float(member.get("stoichiometry", 1))) for member in members]


def _attribute(element: Element, name: str) -> str:
    return next((value.strip() for key, value in element.items() if key.rpartition("}")[2] == name), "")


def _note(element: Element, key: str) -> str:
    """A `KEY: value` paragraph of the notes, where level 2 models keep formulas and subsystems."""
    paragraphs = ((p.text or "").partition(":") for p in element.iterfind("{*}notes//{*}p"))
    return next((value.strip() for name, _, value in paragraphs if name.strip().upper() == key), "")


def _references(element: Element) -> dict[str, list[str]]:
    found = defaultdict(list)
    for item in element.iterfind("{*}annotation//{*}is//{*}li"):
        if match := _REFERENCE.search(unquote(_attribute(item, "resource"))):
            found[match[1].lower()].append(match[2].strip().removeprefix("CHEBI:"))
    return dict(found)
