"""One spelling for the many ways in which a compound's name is written."""

import re
import unicodedata
from functools import lru_cache

_GREEK = {
    "α": "alpha",
    "β": "beta",
    "ß": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "ω": "omega",
    "π": "pi",
    "τ": "tau",
}
_LETTERS = str.maketrans({**_GREEK, **dict.fromkeys("−–—‐‑", "-"), **dict.fromkeys("'`´′’ʹ\"″", "")})
_SAME = {
    "sulph": "sulf",
    "pyrophosph": "diphosph",
    "biphosph": "diphosph",
    "bisphosph": "diphosph",
    "monophosph": "phosph",
    "phosphoryl": "phospho",
    "coenzymea": "coa",
    "keto": "oxo",
    "propionate": "propanoate",
    "propionyl": "propanoyl",
    "butyrate": "butanoate",
    "butyryl": "butanoyl",
    "ribonucleoside": "riboside",
    "eicos": "icos",
    "uridine5diphospho": "udp",
    "uridinediphospho": "udp",
    "cytidine5diphospho": "cdp",
    "guanosine5diphospho": "gdp",
}
_SAME_WORD = re.compile("|".join(_SAME))
_NUCLEOTIDE = re.compile(r"(2?deoxy)?(adenos|guanos|cytid|urid|inos|thymid|xanthos)ine5?(di|tri)?phosphate")
_CHARGE_OR_O = re.compile(r"\(\d?[+-]\)$| (zwitterion|(mono|di|tri)?anion|cation)$|^o-(?=\S+carnitine$)")
_INITIAL = re.compile(r"(?<![^\s\-.])([abg])(?=[\-.][a-z]{4})")
_ACID = re.compile(r"ic[\W_]*acid")
_PUNCTUATION = re.compile(r"[\W_]+")
_NEEDLESS_GAP = re.compile(r"(?<!\d)_|_(?!\d)")

# Handedness, and cis or trans. A descriptor with a double bond's place, as in (9Z), stays: it tells isomers apart.
_STEREO = re.compile(
    r"(?<![a-z\d])(?:(?P<hand>dl|d,l|d|l|cis|trans|sn)(?=[\-\s._(]+[a-z\d(])"
    r"|\((?P<centres>\d*[rs](?:,\s?\d*[rs])*|[ez]|\+/?-|±|[+-])\))[\-\s._]*"
)
_ANOMER = re.compile(r"(?<![a-z\d])(alpha|beta)[\-\s._]+(?=[dl][\-\s._][a-z\-\d]*?(ose|osamine|uron))")
_NO_HAND = {"dl", "d,l", "sn", "+/-", "+-", "±"}
_LOCANT = re.compile(r"\d+|_|^(alpha|beta|gamma|delta)")


def _folded(name: str) -> str:
    text = unicodedata.normalize("NFKC", name.translate(_LETTERS)).lower().translate(_LETTERS).strip()
    return _INITIAL.sub(lambda m: {"a": "alpha", "b": "beta", "g": "gamma"}[m[1]], _CHARGE_OR_O.sub("", text))


def _squeezed(text: str) -> str:
    # Only between digits does a gap mean something: 1,2- is not 12-.
    text = _NEEDLESS_GAP.sub("", _PUNCTUATION.sub("_", _ACID.sub("ate", text)))
    text = _SAME_WORD.sub(lambda match: _SAME[match[0]], text)
    if nucleotide := _NUCLEOTIDE.fullmatch(text):
        deoxy, base, phosphates = nucleotide.groups(default="")
        return f"{'d' * bool(deoxy or base == 'thymid')}{base[0]}{phosphates[:1] or 'm'}p"
    return text


def key(name: str) -> str:
    """The same for spellings of one name: letter case, punctuation, Greek letters, -ate and -ic acid."""
    return _squeezed(_folded(name).replace("(+)", "plus").replace("(-)", "minus"))


@lru_cache(maxsize=100_000)
def stereo_free(name: str) -> tuple[str, tuple[str, ...]]:
    """The key without stereo descriptors, and those descriptors. Anomers interconvert, so theirs is just dropped."""
    text = _ANOMER.sub("", _folded(name))
    found = [(match["hand"] or re.sub(r"[\d\s]", "", match["centres"])) for match in _STEREO.finditer(text)]
    descriptors = [{"e": "trans", "z": "cis"}.get(d, d) for d in found if d not in _NO_HAND]
    if len(descriptors) > 1:  # beside L, the optical rotation adds nothing
        descriptors = [d for d in descriptors if d not in "+-"]
    return _squeezed(_STEREO.sub("", text)), tuple(descriptors)


def is_anomer(name: str) -> bool:
    return bool(_ANOMER.search(_folded(name)))


def without_locants(stereo_free_key: str) -> str:
    """What positional isomers have in common."""
    return _LOCANT.sub("", stereo_free_key)
