"""The abbreviations of `resources/aliases/shorthand.tsv`."""

import csv
import re
from collections import defaultdict
from functools import cache

from metabolomics.compounds.dictionary import ALIASES
from metabolomics.compounds.keys import key

Meanings = tuple[tuple[str, ...], ...]  # the compounds that a spelling may mean, each with its names
_LONGEST_CASE_SENSITIVE = 2  # CA is cholate, and Ca is not


def meanings(name: str) -> Meanings:
    as_written, in_any_case = _tables()
    return as_written.get(_without_punctuation(name)) or in_any_case.get(key(name), ())


@cache
def _tables() -> tuple[dict[str, Meanings], dict[str, Meanings]]:
    lines = (ALIASES / "shorthand.tsv").read_text(encoding="utf-8").splitlines()
    as_written = {}
    by_key = defaultdict(set)
    for row in csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t"):
        means = tuple(tuple(meaning.split(" = ")) for meaning in row["means"].split(" | "))
        for spelling in row["written"].split(" | "):
            as_written[_without_punctuation(spelling)] = means
            by_key[key(spelling)].add(means)
    # Where two differ in case alone (Glu, GLU), a third spelling is not guessed at.
    in_any_case = {
        k: means.pop() for k, means in by_key.items() if len(k) > _LONGEST_CASE_SENSITIVE and len(means) == 1
    }
    return as_written, in_any_case


def _without_punctuation(text: str) -> str:
    return re.sub(r"(?<!\d)_|_(?!\d)", "", re.sub(r"[\W_]+", "_", text))
