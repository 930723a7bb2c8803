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
_LONGEST_NAME = 80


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
    formula = parent.formula
    for _ in range(2 if match["count"] == "di" else 1):
        formula = condensed(formula, CONJUGATED_ACIDS[match["group"]])
    group = f"di{match['group']}" if match["count"] == "di" else match["group"]
    if match["place"]:
        group = f"{match['place']}-{group}"
    return Compound(f"{parent.identity}+{group}", (name,), formula, match["group"])


def _acylated(name: str, text: str, identify: Identify) -> Compound | None:
    for end in _ACYL_END.finditer(text):
        acyl, rest = text[: end.end()], text[end.end() :].strip(" -_.")
        link = _LINK.match(acyl)
        assert link is not None
        acyl = acyl[link.end() :].strip("()")
        residue = FREE_BY_RESIDUE.get(key(acyl))
        acid = identify(residue) if residue else _acid_of(acyl, identify)
        amine = identify(rest) if acid else None
        if not acid or not amine or not _may_have(amine, "N"):
            continue
        base = stereo_free(rest).base
        is_on_nitrogen = bool(link[0]) and link[0] != "l-"
        if not (is_on_nitrogen or residue or base in _AMINO_ACIDS | {"taurine", *_ESTERIFIED}):
            continue
        kind = "peptide" if residue else _ESTERIFIED.get(base, "N-acyl amine")
        if base in _AMINO_ACIDS and not residue:
            kind = "N-acyl amino acid"
        identity = f"{'gamma-' if link['gamma'] else ''}{acid.identity}+{amine.identity}"
        return Compound(identity, (name,), condensed(acid.formula, amine.formula), kind)
    return None


def _acid_of(acyl: str, identify: Identify) -> Compound | None:
    """Benzoyl is of benzoate, and cinnamoyl of cinnamate."""
    for stem in dict.fromkeys([acyl.removesuffix("yl"), acyl.removesuffix("oyl")]):
        acid = identify(f"{stem}ate")
        if acid and atoms(acid.formula)["O"] >= 2 and _may_have(acid, "C"):
            return acid
    return None


def _may_have(compound: Compound, element: str) -> bool:
    if not compound.formula:
        return True
    counts = atoms(compound.formula)
    return bool(counts["C"] and counts[element]) and not is_generic(compound.formula)
