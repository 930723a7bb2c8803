"""Which column holds the metabolites' names, in a table of samples or of ready results."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from metabolomics.compounds.labelled import is_labelled
from metabolomics.dataset import vocabulary, witnesses
from metabolomics.dataset.annotation import count_names, holds_names, names_among
from metabolomics.dataset.labels import loose_form
from metabolomics.dataset.vocabulary import CHEMICAL_ENOUGH, all_words, is_annotation, name_rank, words
from metabolomics.dataset.witnesses import Candidate, leading
from metabolomics.errors import UserError, listing

# What a header says. `name_rank` adds to the first.
_SAYS_NAME, _FOR_EACH_RANK, _MAY_SAY_NAME, _STANDS_FIRST, _SAYS_ID, _SAYS_STRUCTURE = 0.7, 0.1, 0.6, 0.5, 0.4, 0.2
# What the cells say. Compounds outweigh any header, and more so the more lines they name.
_COMPOUNDS, _FOR_ALL_LINES, _CODES, _ROW_NUMBERS, _ANY_TEXT = 1.5, 0.5, 0.7, 0.55, 0.05
_MOST_BLOCKS = 6
_MOST_STANDARDS_SHARE = 0.5  # of the lines; the names of a tracing study are labelled too, but differ
_AGREEING = 0.3  # of the lines, for two columns to be spellings of the same names


class Names(NamedTuple):
    """Positions among the columns that were offered."""

    columns: list[int]  # where the first has no name for a line, the next is used
    doubt: str = ""  # why the file must be refused, if this reading of it is the one that is taken


def name_columns(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> Names:
    """The column of compounds, and that of codes for peaks without a name. With no `columns`, none names the lines.

    The first of the columns is at the table's edge, where names stand under any header.
    """
    candidates = _candidates(headers, columns)
    named = leading((one for one in candidates if one.cells >= _COMPOUNDS), lambda a, b: _agree(columns[a], columns[b]))
    if len(named) > 1:
        return Names([named[0].choice], f"{listing(one.label for one in named)} could each hold the names.")
    if named:
        return Names([named[0].choice, *_codes(candidates)])
    chosen = [one.choice for one in leading(candidates)[:1]]
    unheaded = [one.label for one in candidates if one.cells >= _COMPOUNDS]
    # Mere text does not outweigh compounds, whatever heads them.
    if chosen and candidates[chosen[0]].cells == _ANY_TEXT:
        unheaded = [one.label for one in candidates if count_names(columns[one.choice]) > len(set(columns[chosen[0]]))]
    if unheaded and chosen:
        return Names(chosen, _passed_over(columns[chosen[0]], headers[chosen[0]], unheaded))
    if unheaded:
        return Names([], f"{listing(unheaded)} reads like names, but no header says that it holds them.")
    return Names(chosen)


def code_column(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> list[int]:
    """The column of codes alone, if there is one, for where the user has chosen that of the names."""
    return _codes(_candidates(headers, columns))


def _candidates(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> list[Candidate[int]]:
    return [
        Candidate(i, header, _by_header(header, is_first=not i), _by_cells(header, cells))
        for i, (header, cells) in enumerate(zip(headers, columns, strict=True))
    ]


def _codes(candidates: list[Candidate[int]]) -> list[int]:
    coded = (one for one in candidates if one.cells in (_CODES, _ROW_NUMBERS) and one.header >= _SAYS_ID)
    return [one.choice for one in leading(coded)[:1]]


def refusal(source: str, doubt: str, headers: Sequence[str]) -> UserError:
    """For a table whose names are in `doubt`; or, with no doubt, where no column could hold them."""
    reason = doubt or f"none of {listing(filter(None, headers), 8)} holds names or IDs of metabolites; add them."
    return UserError(f"{source}: {reason} Choose the column with `columns: {{name: ...}}` (--column name=...).")


def _passed_over(names: Sequence[str], header: str, better: Sequence[str]) -> str:
    return f"the names would be {listing(names, 3)}, from {header!r}, though {listing(better)} reads more like names."


def _by_header(header: str, is_first: bool) -> float:
    if rank := name_rank(header):
        return _SAYS_NAME + _FOR_EACH_RANK * rank
    if vocabulary.MAY_HEAD_NAMES.search(all_words(header)) and not vocabulary.NO_NAMES.search(all_words(header)):
        return _MAY_SAY_NAME
    if vocabulary.OF_STRUCTURES.search(all_words(header)):
        return _SAYS_STRUCTURE
    says_id = not header or vocabulary.FEATURE_ID.fullmatch(words(header))
    if is_first:  # so may a count of hits, or a mass
        return _STANDS_FIRST if says_id or not vocabulary.OF_A_PEAK.search(all_words(header)) else _SAYS_STRUCTURE
    return _SAYS_ID if says_id else 0


def _by_cells(header: str, cells: Sequence[str]) -> float:
    if len(set(cells)) <= _MOST_STANDARDS_SHARE * len(cells) and witnesses.share(is_labelled, cells) > witnesses.MOST:
        return 0  # each line's internal standard
    may_be_classes = not header or vocabulary.NO_NAMES.search(all_words(header))
    if may_be_classes and len(set(named := names_among(cells))) * _MOST_BLOCKS < len(named):
        return 0
    count = count_names(cells)
    # Names repeat where there are blocks. Labels that repeat more, or under another header, are classes.
    may_repeat = name_rank(header) > 0 or (not header and (2 * count >= len(cells) or _is_in_blocks(cells, 1)))
    is_headed = may_repeat and count > CHEMICAL_ENOUGH * len(set(names_among(cells)))
    if is_headed or holds_names(header, cells):
        return _COMPOUNDS + _FOR_ALL_LINES * count / len(cells)
    if witnesses.are_formulas(cells):
        return _ANY_TEXT
    least = 1 if vocabulary.FEATURE_ID.fullmatch(words(header)) else _MOST_BLOCKS
    if witnesses.are_codes(cells) or (witnesses.are_codes(list(dict.fromkeys(cells))) and _is_in_blocks(cells, least)):
        return _CODES if header or not all(map(str.isdecimal, cells)) else _ROW_NUMBERS
    if witnesses.are_decimals(cells):  # a mass or a chemical shift can stand for a name, if the header says so
        is_announced = witnesses.is_mass(header) or header.lower().startswith("bin") or name_rank(header)
        return _ANY_TEXT if is_announced else 0
    return _ANY_TEXT if any(cells) and not witnesses.are_adducts(cells) and not is_annotation(header) else 0


def _is_in_blocks(cells: Sequence[str], least: int) -> bool:
    """Whether nearly all cells come equally often, as an ID does that has a line for each quantity."""
    counts = Counter(cells)
    [(_, alike)] = Counter(counts.values()).most_common(1) or [(0, 0)]
    return alike > witnesses.MOST * len(counts) and len(counts) > least and len(cells) <= _MOST_BLOCKS * len(counts)


def _agree(first: Sequence[str], second: Sequence[str]) -> bool:
    pairs = [(loose_form(a), loose_form(b)) for a, b in zip(first, second, strict=True) if a and b]
    return sum(a in b or b in a for a, b in pairs) >= _AGREEING * len(pairs)
