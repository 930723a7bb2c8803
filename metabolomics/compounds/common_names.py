"""Names as people write them, where a network's are a database's: `Sebacicacid`, `Decanoyl Carnitine`."""

import re
from functools import lru_cache

import numpy as np

from metabolomics.compounds import dictionary
from metabolomics.compounds.spellings import CHAIN_IN_NUMBERS
from metabolomics.network import Network

_CAPITALISED_WORD = re.compile(r"(?<![A-Za-z])[A-Z][a-z]{3,}(?![A-Za-z])")
_ANY_WORD = re.compile(rf"{_CAPITALISED_WORD.pattern}|\b(Cis|Oxo|Oyl|Di|Tri|Or|Of|And|Gum)\b")
_RUN_TOGETHER = re.compile(r"[a-z]{4}acid$")
_SECOND_NAME = re.compile(r"; .*|, (?=[A-Z][a-z]*[-\d]|[A-Z][a-z]+ ).*| \((Chemspider|Delta)[^()]*\)")
_SPHINGOMYELIN = re.compile(r"^Sm \(D([\d:/]+)\), Sphingomyelin$")
_CHARGE = re.compile(r"( zwitterion| (di)?anion|\(\d[+-]\))$")
_SPELLINGS = {
    " coenzyme A": "-CoA",
    "yl carnitine": "ylcarnitine",
    "yl-carnitine": "ylcarnitine",
    "icacid": "ic acid",
    "_": " ",
}
_LONGER_BY = 4  # letters: a title beyond that is a systematic name


@lru_cache(maxsize=1)
def common_names(network: Network) -> np.ndarray:
    """The name to show for each node. One that is named by its ID, as in an edge list, keeps that."""
    table = network.node_table
    names = table["name"].where(table["name"] == table["node"], table["name"].map(common_name))
    is_confusable = names.duplicated(keep=False) & ~table["name"].duplicated(keep=False)
    return names.mask(is_confusable, table["name"][is_confusable].map(_tidied)).to_numpy(object)


@lru_cache(maxsize=20_000)
def common_name(name: str) -> str:
    """The name tidied, or the dictionary's title for it if the name is untidy and the title no systematic one."""
    name = _SPHINGOMYELIN.sub(r"SM d\1", name)
    first = _CHARGE.sub("", _SECOND_NAME.sub("", name)) or name
    tidied = _tidied(first)
    title = _title(name) if _is_untidy(first) else ""
    return title if title and len(title) <= len(tidied) + _LONGER_BY else tidied


def _is_untidy(name: str) -> bool:
    return len(_CAPITALISED_WORD.findall(name)) > 1 or bool(_RUN_TOGETHER.search(name))


def _tidied(name: str) -> str:
    words = _ANY_WORD if _is_untidy(name) else _CAPITALISED_WORD
    name = words.sub(lambda word: word[0].lower(), name)
    for written, usual in _SPELLINGS.items():
        name = name.replace(written, usual)
    return name


def _title(name: str) -> str:
    """The dictionary's, if it knows the name for one compound, and has a tidier word for it."""
    identities = set(dictionary.identities_named([name], with_synonyms=True))
    entry = dictionary.entry(identities.pop()) if len(identities) == 1 else None
    title = _CHARGE.sub("", entry.name) if entry else ""
    is_worse = CHAIN_IN_NUMBERS.search(title) or _CAPITALISED_WORD.search(title) or _RUN_TOGETHER.search(title)
    return "" if is_worse else title
