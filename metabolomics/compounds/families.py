"""Compounds that no source lists, but whose names are regular: peptides, acylated amines, sulfates and glucuronides.

Each is two known compounds joined with the loss of water. Its identity is theirs, joined by a plus.
"""

import re
from collections.abc import Callable

from metabolomics.compounds.amino_acids import FREE_BY_RESIDUE, spelled_peptide
from metabolomics.compounds.compound import Compound
from metabolomics.compounds.keys import key, lowered, stereo_free
from metabolomics.network.formula import atoms, condensed, is_generic

Identify = Callable[[str], Compound | None]

_CONJUGATE = re.compile(
    r"(?P<parent>.{3,}?)[\s\-_]*(?:(?P<place>\d+'?)-)?(?:o-)?(?:beta-d-)?"
    r"(?P<count>mono|di)?(?P<group>sulfate|glucuronide)"
)
CONJUGATED_ACIDS = {"sulfate": "H2O4S", "glucuronide": "C6H10O7"}
_ACYL_END = re.compile(r"yl\)?(?=.{4})")
_LINK = re.compile(r"^(?:n(?:2|-?alpha)?[\s\-_.]+)?(?:l-)?(?P<gamma>(?:gamma|g)[\s\-_.]*(?:l-)?(?=glutamyl$))?")
_ESTERIFIED = {"carnitine": "acylcarnitine", "choline": "acylcholine"}
_AMINO_ACIDS = {key(name) for name in FREE_BY_RESIDUE.values()}
_OXYGENS_OF_CARBOXYL = 2
_LONGEST_NAME = 80  # each way to cut a name is tried, and its parts in turn


def by_rule(name: str, identify: Identify) -> Compound | None:
    text = spelled_peptide(lowered(name)).replace("sulph", "sulf")
    if len(text) > _LONGEST_NAME:
        return None
    return _conjugate(name, text, identify) or _acylated(name, text, identify)


def _conjugate(name: str, text: str, identify: Identify) -> Compound | None:
    match = _CONJUGATE.fullmatch(text)
    if not match:
        return None
    # The name's own letter case tells `DHEA sulfate` from a word.
    parent = identify(name[: match.end("parent")] if name.isascii() else match["parent"])
    parent = parent or identify(re.sub(r"yl$", "ol", match["parent"]))
    if not parent or not _may_have(parent, "O"):  # without an oxygen it is a salt
        return None
    group, acid = match["group"], CONJUGATED_ACIDS[match["group"]]
    formula = condensed(parent.formula, acid)
    if match["count"] == "di":
        group, formula = f"di{group}", condensed(formula, acid)
    if match["place"]:
        group = f"{match['place']}-{group}"
    return Compound(f"{parent.identity}+{group}", (name,), formula, match["group"])


def _acylated(name: str, text: str, identify: Identify) -> Compound | None:
    """Any `yl` of the name may be the end of the acyl group."""
    for end in _ACYL_END.finditer(text):
        if compound := _joined(name, text[: end.end()], text[end.end() :].strip(" -_."), identify):
            return compound
    return None


def _joined(name: str, start: str, amine_name: str, identify: Identify) -> Compound | None:
    link = _LINK.match(start)
    assert link is not None  # all of its parts are optional
    acyl = start[link.end() :].strip("()")
    residue = FREE_BY_RESIDUE.get(key(acyl))
    acid = identify(residue) if residue else _acid_of(acyl, identify)
    amine = identify(amine_name) if acid else None
    if not acid or not amine or not _may_have(amine, "N"):
        return None
    is_on_nitrogen = link[0] not in ("", "l-")
    kind = "peptide" if residue else _class_of_acylated(stereo_free(amine_name).base, is_on_nitrogen)
    if not kind:
        return None
    prefix = "gamma-" if link["gamma"] else ""
    return Compound(f"{prefix}{acid.identity}+{amine.identity}", (name,), condensed(acid.formula, amine.formula), kind)


def _class_of_acylated(amine: str, is_on_nitrogen: bool) -> str:
    """Blank where the name leaves open which atom bears the acyl group."""
    if amine in _AMINO_ACIDS:
        return "N-acyl amino acid"
    if amine in _ESTERIFIED:
        return _ESTERIFIED[amine]
    return "N-acyl amine" if is_on_nitrogen or amine == "taurine" else ""


def _acid_of(acyl: str, identify: Identify) -> Compound | None:
    """Benzoyl is of benzoate, and cinnamoyl of cinnamate."""
    for stem in dict.fromkeys([acyl.removesuffix("yl"), acyl.removesuffix("oyl")]):
        acid = identify(f"{stem}ate")
        if acid and atoms(acid.formula)["O"] >= _OXYGENS_OF_CARBOXYL and _may_have(acid, "C"):
            return acid
    return None


def _may_have(compound: Compound, element: str) -> bool:
    """Whether it is one organic compound with this element, for all that its formula says."""
    if not compound.formula:
        return True
    counts = atoms(compound.formula)
    return bool(counts["C"] and counts[element]) and not is_generic(compound.formula)
