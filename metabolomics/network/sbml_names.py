"""Species' names without what some tools append: the compartment (gapseq, ModelSEED) or the formula (BiGG)."""

import re
from dataclasses import replace

from metabolomics.network.formula import atoms
from metabolomics.network.sbml_model import Species

# One name that ends like its compartment is chance: cytochrome-c.
_LEAST_SHARE_WITH_COMPARTMENT = 0.5
_FORMULA_AT_END = re.compile(r"(?P<name>.+?)[ _]+(?P<formula>(?:[A-Z][a-z]?\d*)+)")
_ORGANIC = re.compile(r"C\d*H\d+.*")


def tidied(species: list[Species]) -> list[Species]:
    bare = [_without_compartment(one) for one in species]
    changed = sum(new.name != old.name for new, old in zip(bare, species, strict=True))
    if changed > _LEAST_SHARE_WITH_COMPARTMENT * len(species):
        species = bare
    return [_without_formula(one) for one in species]


def _without_compartment(species: Species) -> Species:
    code = re.escape(species.compartment)
    return replace(species, name=re.sub(rf"(?<=.)([\-_ ]{code}| ?\({code}\))$", "", species.name))


def _without_formula(species: Species) -> Species:
    """The name's formula may be of another charge than the species'. Where the species has none, it is taken."""
    match = _FORMULA_AT_END.fullmatch(species.name)
    if not match:
        return species
    if not species.formula and _ORGANIC.fullmatch(match["formula"]):
        return replace(species, name=match["name"], formula=match["formula"])
    if species.formula and _heavy_atoms(match["formula"]) == _heavy_atoms(species.formula):
        return replace(species, name=match["name"])
    return species


def _heavy_atoms(formula: str) -> dict[str, int]:
    return {element: count for element, count in atoms(formula).items() if element != "H"}
