"""The amino acids' names: as codes, as residues within a peptide, and free."""

import re

_NAMES = {
    "ala": ("alanyl", "alanine"),
    "arg": ("arginyl", "arginine"),
    "asn": ("asparaginyl", "asparagine"),
    "asp": ("aspartyl", "aspartate"),
    "cys": ("cysteinyl", "cysteine"),
    "gln": ("glutaminyl", "glutamine"),
    "glu": ("glutamyl", "glutamate"),
    "gly": ("glycyl", "glycine"),
    "his": ("histidyl", "histidine"),
    "hyp": ("hydroxyprolyl", "hydroxyproline"),
    "ile": ("isoleucyl", "isoleucine"),
    "leu": ("leucyl", "leucine"),
    "lys": ("lysyl", "lysine"),
    "met": ("methionyl", "methionine"),
    "phe": ("phenylalanyl", "phenylalanine"),
    "pro": ("prolyl", "proline"),
    "ser": ("seryl", "serine"),
    "thr": ("threonyl", "threonine"),
    "trp": ("tryptophyl", "tryptophan"),
    "tyr": ("tyrosyl", "tyrosine"),
    "val": ("valyl", "valine"),
}
FREE_BY_RESIDUE = dict(_NAMES.values())

_CODE = "|".join(_NAMES)
_PEPTIDE = re.compile(
    rf"(?P<start>(?:gamma|beta|n-acetyl)[\-_. ]?)?(?P<codes>(?:{_CODE})(?:[\-_. ]?(?:{_CODE}))+)(?:-oh)?"
)


def spelled_peptide(text: str) -> str:
    """`gamma-glu-leu` as `gamma-glutamylleucine`. Any other text stays as it is."""
    match = _PEPTIDE.fullmatch(text)
    if not match:
        return text
    *residues, last = re.findall(_CODE, match["codes"])
    spelled = [_NAMES[code][0] for code in residues]
    return "".join([match["start"] or "", *spelled, _NAMES[last][1]])
