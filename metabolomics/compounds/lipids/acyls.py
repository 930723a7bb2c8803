"""A chain from its name in words: `palmitoyl`, `(9Z)-octadecenoic acid`, `3-hydroxyisovaleryl`."""

import re
from dataclasses import replace

from metabolomics.compounds.lipids.chains import OFTEN_BRANCHED, Chain, read_chain, with_places

# By the stem of the name. A diacid's second carboxyl is a group, and its carbon is not counted.
_TRIVIAL = {
    "acet": "2:0",
    "propion": "3:0",
    "butyr": "4:0",
    "isobutyr": "3:0;2me",
    "croton": "4:1(2e)",
    "valer": "5:0",
    "isovaler": "4:0;3me",
    "pival": "3:0;2me;2me",
    "tigl": "4:1(2e);2me",
    "capro": "6:0",
    "isocapro": "5:0;4me",
    "capryl": "8:0",
    "pelargon": "9:0",
    "capr": "10:0",
    "laur": "12:0",
    "myrist": "14:0",
    "myristole": "14:1n5",
    "palmit": "16:0",
    "palmitole": "16:1n7",
    "margar": "17:0",
    "stear": "18:0",
    "ole": "18:1n9",
    "elaid": "18:1(9e)",
    "cisvaccen": "18:1n7",
    "transvaccen": "18:1(11e)",
    "linole": "18:2n6",
    "linolen": "18:3",
    "alphalinolen": "18:3n3",
    "gammalinolen": "18:3n6",
    "stearidon": "18:4n3",
    "arachid": "20:0",
    "dihomolinole": "20:2n6",
    "dihomolinolen": "20:3",
    "dihomogammalinolen": "20:3n6",
    "mead": "20:3n9",
    "arachidon": "20:4n6",
    "behen": "22:0",
    "eruc": "22:1n9",
    "adren": "22:4n6",
    "lignocer": "24:0",
    "nervon": "24:1n9",
    "nisin": "24:6n3",
    "cerot": "26:0",
    "ximen": "26:1n9",
    "malon": "2:0;2cooh",
    "succin": "3:0;3cooh",
    "glutar": "4:0;4cooh",
    "adip": "5:0;5cooh",
    "pimel": "6:0;6cooh",
    "suber": "7:0;7cooh",
    "azela": "8:0;8cooh",
    "sebac": "9:0;9cooh",
}
_UNITS = {"do": 2, "tri": 3, "tetra": 4, "penta": 5, "hexa": 6, "hepta": 7, "octa": 8, "nona": 9}
_LENGTHS = {
    **{"prop": 3, "but": 4, "pent": 5, "hex": 6, "hept": 7, "oct": 8, "non": 9},
    **{"dec": 10, "undec": 11, "hendec": 11},
    **{f"{unit}dec": 10 + count for unit, count in _UNITS.items()},
    **{"icos": 20, "eicos": 20, "henicos": 21, "heneicos": 21},
    **{f"{unit}cos": 20 + count for unit, count in _UNITS.items()},
    "triacont": 30,
}
_MULTIPLES = {"": 1, "di": 2, "tri": 3, "tetra": 4, "tetr": 4, "penta": 5, "pent": 5, "hexa": 6, "hex": 6}
_SYSTEMATIC = re.compile(
    rf"(?P<length>{'|'.join(_LENGTHS)})"
    rf"(?:an|a?(?P<multiple>{'|'.join(_MULTIPLES)})(?P<en>en))"  # saturated, or so many double bonds
    r"(?P<diacid>e?di)?"
    r"(?(en)o?|o)"  # hexanoyl needs its o, and labs write hexenyl for hexenoyl
)
_ENDING = re.compile(r"(yl|ate|ic acid)$")
_GROUP = re.compile(r"(?:(\d+(?:,\d+)*|alpha|beta)[\s\-_]?)?(di|tri)?(hydroxy|oxo|keto|methyl)")
_GROUP_KINDS = {"hydroxy": "OH", "oxo": "oxo", "keto": "oxo", "methyl": "Me"}
_GREEK_PLACES = {"alpha": "2", "beta": "3"}
_PLACE = re.compile(r"\d+(?:[ez](?![a-z]))?")
_GEOMETRY = re.compile(r"(?:all-)?(?<![a-z])(cis|trans|[ez])(?![a-z])(?!-vaccen)")
_PLASMALOGEN = re.compile(r"\(?1-enyl-(?P<acyl>[a-z]+)\)?|(?:o-)?\(?1z\)?-(?P<alkenyl>[a-z]+)enyl\)?")
_FATTY_ALCOHOLS = {"palmityl": "o-16:0", "stearyl": "o-18:0", "oleyl": "o-18:1n9"}


def read_acyl(text: str) -> Chain | None:
    """`text` is an acid or an acyl group, in small letters. None unless all of it is understood."""
    text = text.strip(" -_()[]")
    if not _ENDING.search(text):
        return None
    text = _ENDING.sub("", text)
    substituents = _GROUP.findall(text)
    text = _GROUP.sub("", text)
    unplaced = _PLACE.sub("", text)
    geometries = ["z" if word in ("cis", "z") else "e" for word in _GEOMETRY.findall(unplaced)]
    places = _PLACE.findall(text)
    places = [place for place in places if not {f"{place}z", f"{place}e"} & set(places)]  # (9Z)-octadec-9-enoate
    chain = _backbone(re.sub(r"[\s\-_,()\[\]]", "", _GEOMETRY.sub("", unplaced)))
    if chain and (places or geometries):
        chain = _with_bonds_at(chain, places, geometries)
    for where, multiple, word in substituents:
        chain = chain and _with_group(chain, where, _MULTIPLES[multiple], _GROUP_KINDS[word])
    if not chain or not chain.is_possible:
        return None
    is_unsubstituted = chain == Chain(chain.carbons)
    return replace(chain, is_straight=is_unsubstituted and chain.carbons in OFTEN_BRANCHED)


def read_radyl(text: str) -> Chain | None:
    """A chain on glycerol, where it may be an ether."""
    if match := _PLASMALOGEN.fullmatch(text):
        chain = read_acyl(match["acyl"] or f"{match['alkenyl']}anoyl")
        return chain and replace(chain, ether="P")
    alkyl = text.removeprefix("o-")
    if alkyl in _FATTY_ALCOHOLS:
        return read_chain(_FATTY_ALCOHOLS[alkyl])
    if alkyl.removesuffix("yl") in _LENGTHS:
        return Chain(_LENGTHS[alkyl.removesuffix("yl")], ether="O")
    is_alkenyl = alkyl.endswith("enyl") and "linolenyl" not in alkyl
    return None if is_alkenyl else read_acyl(alkyl)


def _backbone(stem: str) -> Chain | None:
    trivial = _TRIVIAL.get(stem) or _TRIVIAL.get(stem.removesuffix("o"))
    if trivial:
        return read_chain(trivial)
    match = _SYSTEMATIC.fullmatch(stem)
    if not match:
        return None
    carbons = _LENGTHS[match["length"]]
    bonds = _MULTIPLES[match["multiple"]] if match["en"] else 0
    if match["diacid"]:
        return Chain(carbons - 1, bonds, groups=((carbons - 1, "COOH"),))
    return Chain(carbons, bonds)


def _with_bonds_at(chain: Chain, places: list[str], geometries: list[str]) -> Chain | None:
    if chain.places or len(places) != chain.bonds:
        return None
    if len(geometries) == 1:
        geometries = geometries * len(places)
    if not geometries:
        return with_places(chain, places)
    if len(geometries) != len(places) or not all(place.isdigit() for place in places):
        return None
    return with_places(chain, [place + geometry for place, geometry in zip(places, geometries, strict=True)])


def _with_group(chain: Chain, where: str, count: int, kind: str) -> Chain | None:
    if not where:  # `methyl palmitate` is an ester
        return replace(chain, oxygens=chain.oxygens + count) if kind == "OH" else None
    places = _GREEK_PLACES.get(where, where).split(",")
    if len(places) != count:
        return None
    return replace(chain, groups=tuple(sorted([*chain.groups, *((int(place), kind) for place in places)])))
