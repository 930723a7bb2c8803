"""Lipids written in words, as Metabolon and the databases do: `1-palmitoyl-2-oleoyl-GPC`, `N-stearoylsphingosine`."""

import re
from dataclasses import replace

from metabolomics.compounds.keys import lowered
from metabolomics.compounds.lipids import classes
from metabolomics.compounds.lipids.acyls import read_acyl, read_radyl
from metabolomics.compounds.lipids.chains import EMPTY, Chain, read_chains, total, with_places
from metabolomics.compounds.lipids.species import Written

_GAP = r"[\s\-_]*"
_ACYL = r"(?P<acyl>.+yl[)\]]?)"
_ON_ONE_ACID = [
    (symbol, re.compile(pattern))
    for symbol, pattern in [
        ("CAR", rf"(?:l-|dl-)?(?:o-)?{_ACYL}{_GAP}(?:l-|dl-|\(r\)-)?carnitine"),
        ("CoA", rf"{_ACYL}{_GAP}(?:coa|coenzyme a)"),
        ("NAE", rf"(?:n-)?(?!o-){_ACYL}{_GAP}(?:ethanolami[nd]e|ea)"),
        ("CE", r"cholester[yo]l (?P<acyl>.+ate)"),
        ("FA", r"(?P<acyl>.+(?:ate|ic acid))"),
    ]
]
_SHORTEST_FATTY_ACID = 4  # carbons: nobody calls acetate a lipid

_GLYCERIDE = "glyceride"  # MG, DG or TG, by the number of chains
_GLYCERO = rf"(?:(?:sn|rac)-)?glycero{_GAP}(?:3{_GAP})?phosph(?:o|oryl|atidyl)?{_GAP}"
_ON_GLYCEROL = [
    (symbol, re.compile(rf"{_ACYL}{_GAP}(?:2-hydroxy-)?(?:{backbone})"))
    for symbol, backbone in [
        ("PC", rf"gpc|{_GLYCERO}choline|phosphatidylcholine"),
        ("PE", rf"gpe|{_GLYCERO}ethanolamine|phosphatidylethanolamine"),
        ("PI", rf"gpi|{_GLYCERO}(?:1d-myo-)?inositol"),
        ("PS", rf"gps|{_GLYCERO}(?:l-)?serine"),
        ("PG", rf"gpg|{_GLYCERO}(?:glycerol|\(1'-sn-glycerol\))"),
        ("PA", rf"gpa|(?:sn-)?glycerol?{_GAP}(?:3{_GAP})?phosphate"),
        (_GLYCERIDE, r"(?:(?:sn|rac)-)?glycerol"),
    ]
]
_PLASMENYL = re.compile(rf"1-(\w+oyl){_GAP}plasmenyl(choline|ethanolamine)")
_MONOGLYCERIDE = re.compile(rf"([12]){_GAP}mono(\w+?)in")  # 1-monopalmitin
_BETWEEN_ACYLS = re.compile(r"(?<=yl)[\s\-_](?=[23]-|\D.*oyl)(?<!1-enyl-)(?<!methyl-)|(?<=yl[)\]])-(?=[23]-)")
_SN_PLACES = re.compile(
    r"(?P<places>[123](?:,[123])*)[\s\-_](?:(?P<multiple>di(?!homo|hydroxy)|tri(?!deca|cosa))-?|mono)?(?P<acyl>.+)"
)

_BASES = {
    "sphingosine": Chain(18, 1, 2),
    "sphing-4-enine": Chain(18, 1, 2),
    "sphingenine": Chain(18, 1, 2),
    "sphinganine": Chain(18, 0, 2),
    "dihydrosphingosine": Chain(18, 0, 2),
    "sphingadienine": Chain(18, 2, 2),
    "phytosphingosine": Chain(18, 0, 3),
    "(4r)-hydroxysphinganine": Chain(18, 0, 3),
    "hexadecasphingosine": Chain(16, 1, 2),
    "hexadecasphinganine": Chain(16, 0, 2),
    "heptadecasphingosine": Chain(17, 1, 2),
}
_BASE = f"(?P<base>{'|'.join(map(re.escape, _BASES))})"
_SUGARS = {"glycosyl": "HexCer", "glucosyl": "GlcCer", "galactosyl": "GalCer", "lactosyl": "LacCer"}
_HEADS = {"phosphocholine": "SM", "phosphoethanolamine": "EPC", "phosphate": "CerP"}
_FREE_BASE = re.compile(rf"{_BASE}(?P<phosphate>{_GAP}(?:1{_GAP})?(?:phosphate|p))?")
_CERAMIDE = re.compile(
    rf"(?:(?:beta-d-)?(?P<sugar>{'|'.join(_SUGARS)})-)?n-{_ACYL}{_GAP}(?:d-erythro-)?{_BASE}"
    rf"(?:{_GAP}(?:1-)?(?P<head>{'|'.join(_HEADS)}))?"
)
_SPHINGOMYELIN = re.compile(rf"(?:n-)?{_ACYL}{_GAP}(?P<dihydro>dihydro)?sphingomyelin")
_BOND_PLACES = re.compile(r"(?:\d+:\d+, )?delta ?(\d+(?:, ?\d+)*)")


def read_words(name: str) -> Written | None:
    text = lowered(name)
    if "sphing" in text:
        return _sphingolipid(text)
    return _glycerolipid(text) or _on_one_acid(text)


def with_numbers(written: Written, remark: str) -> Written | None:
    """The lipid with what a remark such as `16:0/22:5n3` adds. None if the remark says something else."""
    text = lowered(remark)
    filled = [chain for chain in written.chains if chain != EMPTY]
    if (match := _BOND_PLACES.fullmatch(text)) and len(filled) == 1:
        stated = [with_places(filled[0].plain, re.split(", ?", match[1]))]
    elif read := read_chains(text):
        stated = read[0]
    else:
        return None
    if written.symbol in classes.SPHINGOID_BASES and len(stated) == 1:
        # `sphingosine (d17:1)` and `sphinganine (C16)` are homologues.
        bonds = stated[0].bonds if ":" in text else filled[0].bonds
        return written._replace(chains=[Chain(stated[0].carbons, bonds, stated[0].oxygens or filled[0].oxygens)])
    if len(stated) != len(filled):
        is_their_sum = len(stated) == 1 and total(stated) == total(filled)
        return written if is_their_sum else None
    refined = []
    for chain in written.chains:
        merged = chain if chain == EMPTY else _refined(chain, stated.pop(0), counts_bonds=":" in text)
        if not merged:
            return None
        refined.append(merged)
    return written._replace(chains=refined)


def _refined(named: Chain, stated: Chain, counts_bonds: bool) -> Chain | None:
    # Labs are loose about a chain's oxygens here: glutarylcarnitine is given as C5 and as C5-DC.
    if named.plain.carbons != stated.plain.carbons:
        return None
    # A second carboxyl group, which has two oxygens, may or may not have been counted as a double bond.
    named_bonds = {named.bonds, named.plain.bonds}
    stated_bonds = {stated.bonds, stated.bonds - stated.oxygens // 2}
    if counts_bonds and named_bonds.isdisjoint(stated_bonds):
        return None
    if not stated.places or not stated.is_possible or stated.bonds != named.bonds:
        return named
    if named.places and named.bond_numbers != stated.bond_numbers:
        return None
    return replace(named, places=named.places or stated.places)


def _on_one_acid(text: str) -> Written | None:
    for symbol, pattern in _ON_ONE_ACID:
        match = pattern.fullmatch(text)
        chain = read_acyl(match["acyl"]) if match else None
        if chain and (symbol != "FA" or chain.carbons >= _SHORTEST_FATTY_ACID):
            return Written(symbol, [chain])
    return None


def _glycerolipid(text: str) -> Written | None:
    if match := _MONOGLYCERIDE.fullmatch(text):
        text = f"{match[1]}-{match[2]}oylglycerol"
    elif match := _PLASMENYL.fullmatch(text):
        text = f"1-(1-enyl-{match[1]})-glycerophospho{match[2]}"
    elif "glycer" not in text and "gp" not in text and "phosphatidyl" not in text:
        return None
    for symbol, pattern in _ON_GLYCEROL:
        if match := pattern.fullmatch(text):
            return _on_glycerol(symbol, _BETWEEN_ACYLS.split(match["acyl"]))
    return None


def _on_glycerol(symbol: str, acyls: list[str]) -> Written | None:
    placed = [pair for acyl in acyls for pair in _placed(acyl)]
    chains = [chain for _, chain in placed if chain]
    by_place = {place: chain for place, chain in placed if place and chain}
    place_count = classes.PLACES_ON_GLYCEROL
    if symbol != _GLYCERIDE:
        place_count -= 1  # the head group takes one
    if len(chains) < len(placed) or max([len(chains), *by_place]) > place_count:
        return None
    if symbol == _GLYCERIDE:
        symbol = classes.GLYCERIDES[len(chains) - 1]
    elif len(chains) == 1:
        symbol = f"L{symbol}"
    if len(by_place) < len(chains):
        return Written(symbol, chains, is_ordered=False)
    return Written(symbol, [by_place.get(place, EMPTY) for place in range(1, place_count + 1)])


def _placed(acyl: str) -> list[tuple[int | None, Chain | None]]:
    """The chains of `1,2-dioleoyl`, each with its place on glycerol if that is said."""
    match = _SN_PLACES.fullmatch(acyl)
    if not match or bool(match["multiple"]) != ("," in match["places"]):
        return [(None, read_radyl(acyl))]
    return [(int(place), read_radyl(match["acyl"])) for place in match["places"].split(",")]


def _sphingolipid(text: str) -> Written | None:
    if match := _FREE_BASE.fullmatch(text):
        return Written("SPBP" if match["phosphate"] else "SPB", [_BASES[match["base"]]])
    if match := _SPHINGOMYELIN.fullmatch(text):
        symbol, base = "SM", _BASES["sphinganine" if match["dihydro"] else "sphingosine"]
    elif (match := _CERAMIDE.fullmatch(text)) and not (match["sugar"] and match["head"]):
        symbol = _SUGARS.get(match["sugar"]) or _HEADS.get(match["head"]) or "Cer"
        base = _BASES[match["base"]]
    else:
        return None
    acyl = read_acyl(match["acyl"])
    return Written(symbol, [base, acyl]) if acyl else None
