"""What pygoslin (Kopczynski et al., Anal. Chem. 92, 10957, 2020) says of a class and a sum composition.

Importing it takes over a second, so its answers for the common sums come with the dictionary.
"""

import re
from functools import cache
from typing import Any, NamedTuple

from metabolomics.compounds import dictionary
from metabolomics.compounds.lipids.chains import Chain


class Sum(NamedTuple):
    symbol: str
    formula: str
    lipid_class: str
    chain_count: int
    is_sphingolipid: bool


@cache
def sum_of(symbol: str, chains: Chain) -> Sum | None:
    listed = dictionary.rows("lipid_sums", f"{symbol} {chains}\t")
    if not listed:
        return ask_pygoslin(symbol, chains)
    [(_, formula, chain_count, is_sphingolipid, lipid_class)] = listed
    return Sum(symbol, formula, lipid_class, int(chain_count), bool(is_sphingolipid))


def ask_pygoslin(symbol: str, chains: Chain) -> Sum | None:
    from pygoslin.domain.LipidClass import all_lipids
    from pygoslin.domain.LipidLevel import LipidLevel

    parsed = _parsed("ShorthandParser", f"{symbol} {chains}")
    if parsed is None:
        return None
    facts = all_lipids[parsed.lipid.headgroup.lipid_class]
    return Sum(
        parsed.get_lipid_string(LipidLevel.CLASS),
        parsed.get_sum_formula(),
        re.sub(r"\s*\[.*", "", facts["description"]).lower(),
        facts["poss_fa"],
        facts["category"].name == "SP",
    )


def in_shorthand(name: str) -> str:
    """A name in any of the dialects that pygoslin reads, rewritten; or blank."""
    parsed = _parsed("LipidParser", name)
    return parsed.get_lipid_string() if parsed else ""


def _parsed(parser: str, name: str) -> Any:
    reader = _parser(parser)
    try:
        parsed = reader.parse(name)
        parsed.get_sum_formula()
        parsed.get_lipid_string()
    except Exception:  # besides its own errors, its handlers raise KeyError and the like on odd chains
        return None
    return parsed


@cache
def _parser(name: str) -> Any:
    from pygoslin.parser import Parser

    return getattr(Parser, name)()
