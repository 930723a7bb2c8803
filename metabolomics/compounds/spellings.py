"""Taking apart the names that labs write: tags, remarks in brackets, inverted names and mixtures."""

import re

from metabolomics.identifiers import PLATFORM_TAG, without_ids

_TAG = re.compile(
    r"(\s*\(?\*+\)?"
    rf"|{PLATFORM_TAG}|\s*\[\d?M[+-][^\[\]]*\]\d?[+-]?"
    r"|[\s_\-,.(]+(\d\s?-?)?(TMS|TBDMS|MEOX|MOX)(\s?x?\d)?\)?( derivative)?"
    r"|[\s_\-.(]+(NIST|minor|major|MP|BP|pos|neg|positive|negative|hilic|peak ?\d|[µμunm]M|[µμunm]mol/L)\)?"
    r"|(?<=[a-z]{4})[\s_.]+\d)$",
    re.IGNORECASE,
)
_REMARK = re.compile(r"(.+?)\s+(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])|(.+[a-z]{3})\(([A-Z][^()]*)\)")
_INVERTED = re.compile(r"(.+?),?\s+([^\s]+-|oxidi[sz]ed|reduced|alpha|beta|gamma|delta|DL)", re.IGNORECASE)
_OUTSIDE_BRACKETS = r"(?![^(\[]*[)\]])"
_EITHER = re.compile(
    rf"(?:\s*[/|;]\s*|\s(?:or|and|&)\s|\s\+\s|(?<=[a-z]{{2}})\+(?=[a-z]{{2}})){_OUTSIDE_BRACKETS}", re.IGNORECASE
)

MIXTURE = re.compile(r"\bor\b|\s\+\s|\bsum\b|\bisomer|\bisobar", re.IGNORECASE)
NOT_THE_COMPOUND = re.compile(
    r"13C|C13|15N|\b2H\d|\b[dD]\d\d?\b(?!:)|\bIS(TD)?\b|(?i:internal|standard|ratio|label|conjugate)"
)
CHAIN = re.compile(r"(\d+):(\d+)(?:\s?[nwω]-?(\d+))?")


def cleaned(name: str) -> str:
    """Without IDs, tags of the platform or the derivative, and R's marks."""
    text = re.sub(r"^X\.?(?=\d+[A-Za-z.]|\.)", "", without_ids(name).strip())
    if " " not in text:
        text = re.sub(r"(?<=[A-Za-z]{2})\.\.(.+?)\.+$", r" (\1)", text)
    while (shorter := _TAG.sub("", text).strip()) != text:
        text = shorter
    return re.sub(r"\bn-(?=(but|prop|valer|hexan|capr|octan))", "", text)


def uninverted(name: str) -> str:
    """`inositol myo-` and `glutathione, oxidized` in the usual order."""
    match = _INVERTED.fullmatch(name)
    return f"{match[2]} {match[1]}".replace("- ", "-") if match else name


def split_remark(name: str) -> tuple[str, str]:
    """`oleate (18:1n9)` as its two parts; the second is empty where there is no remark."""
    match = _REMARK.fullmatch(name)
    if not match:
        return name, ""
    return match[1] or match[4], match[2] or match[3] or match[5] or ""


def alternatives(name: str) -> list[str]:
    """The parts of `trehalose/sucrose`."""
    return [part.strip() for part in _EITHER.split(name) if part.strip()]
