"""Which genes a reaction needs: `PCCA and PCCB` are subunits of one enzyme, and `LDHA or LDHB` are isoenzymes."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

AND, OR = "and", "or"

_TOKEN = re.compile(r"[()]|[^\s()]+")
_NO_PART_OF_A_SYMBOL = re.compile(r"[\s();]+")
_DEEPEST = 50  # brackets


class Rule(NamedTuple):
    """Several genes or rules, of which the reaction needs all (AND) or any (OR)."""

    operator: str
    parts: tuple["Rule | str", ...]


def written(operator: str, parts: Iterable[str]) -> str:
    """The text of a rule, from the texts of its parts."""
    parts = list(dict.fromkeys(filter(None, parts)))
    if len(parts) == 1:
        return parts[0]
    other = f" {OR if operator == AND else AND} "
    return f" {operator} ".join(f"({part})" if other in part else part for part in parts)


def as_symbol(label: str) -> str:
    """A gene's label as it can stand in a rule."""
    return _NO_PART_OF_A_SYMBOL.sub("_", label.strip())


def renamed(text: str, symbol_of: Callable[[str], str]) -> str:
    """A rule with another name for each gene."""

    def rename(token: re.Match[str]) -> str:
        return token[0].lower() if token[0].lower() in (AND, OR, "(", ")") else as_symbol(symbol_of(token[0]))

    return _TOKEN.sub(rename, text)


@lru_cache(maxsize=10_000)
def shares(text: str) -> dict[str, float]:
    """For each gene of a rule, the share of the reaction that is lost with it. Isoenzymes share it evenly.

    Raises ValueError for a text that is no rule.
    """
    tokens = _TOKEN.findall(text)[::-1]
    rule = _either(tokens, 0) if tokens else Rule(OR, ())
    if tokens:
        raise ValueError(f"{tokens[-1]!r} is out of place")
    return _shares(rule)


def _shares(rule: Rule | str) -> dict[str, float]:
    if isinstance(rule, str):
        return {rule: 1.0}
    found: dict[str, float] = {}
    for part in rule.parts:
        for gene, share in _shares(part).items():
            before = found.get(gene, 0)
            found[gene] = max(before, share) if rule.operator == AND else before + share / len(rule.parts)
    return found


def _either(tokens: list[str], depth: int) -> Rule:
    """The tokens are in reverse order, and are used up. AND binds more tightly than OR."""
    alternatives: list[Rule | str] = []
    needed = [_operand(tokens, depth)]
    while tokens and tokens[-1] in (AND, OR):
        if tokens.pop() == OR:
            alternatives.append(Rule(AND, tuple(needed)))
            needed = []
        needed.append(_operand(tokens, depth))
    return Rule(OR, (*alternatives, Rule(AND, tuple(needed))))


def _operand(tokens: list[str], depth: int) -> Rule | str:
    if not tokens or tokens[-1] in (AND, OR, ")") or depth > _DEEPEST:
        raise ValueError("a gene is missing")
    if (token := tokens.pop()) != "(":
        return token
    inner = _either(tokens, depth + 1)
    if not tokens or tokens.pop() != ")":
        raise ValueError("a bracket is not closed")
    return inner
