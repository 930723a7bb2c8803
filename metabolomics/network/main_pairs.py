"""Main reactant pairs from formulas: which substrate gives its carbon to which product.

In each reaction the most alike substrate and product are paired, their shared atoms are used up, and so on until no
carbon is left. A transfer is a main pair if it makes up most of both ends, or is the largest that either end has.

Likeness alone goes wrong where a group changes hands: dopamine's glucuronide is more like UDP-glucuronate than like
dopamine. So the model is paired twice, and the second time each reaction is read in the light of the others.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

from metabolomics.network.formula import atoms, is_nucleotide

Side = Sequence[tuple[str, str, int]]  # compound, formula, amount
Equation = tuple[Side, Side]
Pair = tuple[str, str]

# Hydrogen and oxygen come and go with water, and phosphate hops between skeletons: they say little about descent.
_WEIGHTS = {"C": 1.0, "N": 0.8, "S": 0.8, "O": 0.15, "P": 0.15, "H": 0.02}
_RESIDUE_CARBONS = 3  # what an unspecified residue (R, X), or a rare element, counts as
_CARRIER_PARTNERS = 50  # a compound with more loaded forms than this is a carrier
_SMALL_LOAD_CARBONS = 6  # a carrier stays linked to loads up to this size
# What is added to the likeness of a pair that other reactions have too, unless it is too unlike to be one skeleton.
_PRECEDENT_BONUS = 0.3
_LEAST_LIKENESS_FOR_BONUS = 0.45


class _Molecule(NamedTuple):
    compound: str
    atoms: Counter[str]
    unused: Counter[str]


@dataclass(frozen=True)
class _Transfer:
    small: str
    large: str
    carbons: int
    small_carbons: int
    large_carbons: int

    @property
    def load(self) -> int:
        """The carbons by which the large end exceeds the small one, if it holds all of it."""
        return self.large_carbons - self.carbons if self.carbons == self.small_carbons else 0


class _Precedents:
    """The reactions in which, by likeness alone, all of one compound's carbon goes to or comes from another."""

    def __init__(self, reactions: Sequence[Equation]) -> None:
        self._seen_in: dict[frozenset[str], set[frozenset[str]]] = defaultdict(set)
        for reaction in reactions:
            for t in _transfers(reaction, _by_likeness):
                if t.carbons == t.small_carbons:
                    self._seen_in[frozenset((t.small, t.large))].add(_identity(reaction))

    def exist(self, pair: Pair, reaction: Equation) -> bool:
        """Whether a reaction other than this one has the pair."""
        own = _identity(reaction)
        return any(other != own for other in self._seen_in[frozenset(pair)])


def main_pairs(reactions: Sequence[Equation]) -> list[list[Pair]]:
    """The main pairs of each reaction. It takes a whole model, since only that shows its carriers and couples."""
    precedents = _Precedents(reactions)
    transfers = [_transfers(reaction, partial(_by_precedent, precedents, reaction)) for reaction in reactions]
    paired = zip(reactions, _main_of_all(transfers), strict=True)
    return [_uncrossed(pairs, reaction, precedents) for reaction, pairs in paired]


def likest_pairs(reactions: Sequence[Equation]) -> list[list[Pair]]:
    """The pairs by likeness alone, which were the links of release 0.1.0 and still decide what is a node."""
    return _main_of_all([_transfers(reaction, _by_likeness) for reaction in reactions])


def _by_likeness(a: _Molecule, b: _Molecule) -> float:
    return _weight(a.unused & b.unused) / _weight(a.unused | b.unused)


def _by_precedent(precedents: _Precedents, reaction: Equation, a: _Molecule, b: _Molecule) -> float:
    """A nucleotide (UDP, CoA) stays whole, so those are paired first. Then pairs that other reactions have."""
    rank = _by_likeness(a, b)
    if rank >= _LEAST_LIKENESS_FOR_BONUS and precedents.exist((a.compound, b.compound), reaction):
        rank += _PRECEDENT_BONUS
    if is_nucleotide(a.unused) and is_nucleotide(b.unused):
        rank += 1 + _PRECEDENT_BONUS  # above any other pair
    return rank


def _uncrossed(pairs: list[Pair], reaction: Equation, precedents: _Precedents) -> list[Pair]:
    """Swap the partners if no other reaction has the smaller pair, and others have both of the swapped ones.

    In succinyl-CoA + acetoacetate = succinate + acetoacetyl-CoA, formulas would pair the two acids. What changes
    hands may also be a skeleton, as from phosphatidylcholine to phosphatidylserine, and then its pair stays.
    """
    substrates, products = (_with_carbon(side) for side in reaction)
    if not len(pairs) == len(substrates) == len(products) == 2:
        return pairs
    found = set(map(frozenset, pairs))
    swapped = [pair for pair in product(substrates, products) if frozenset(pair) not in found]
    is_known = partial(precedents.exist, reaction=reaction)
    are_apart = set(pairs[0]).isdisjoint(pairs[1])
    atoms_of = {compound: atoms(formula) for side in reaction for compound, formula, _ in side}
    free, holders = sorted(pairs, key=lambda pair: _carbons(atoms_of[pair[0]]))
    if not are_apart or is_known(free) or not all(map(is_known, swapped)):
        return pairs
    return swapped if is_nucleotide(atoms_of[holders[0]]) else [*swapped, holders]


def _with_carbon(side: Side) -> list[str]:
    return [compound for compound, formula, _ in side if _carbons(atoms(formula))]


def _identity(reaction: Equation) -> frozenset[str]:
    """What a reaction is in every compartment and direction."""
    return frozenset(compound for side in reaction for compound in _with_carbon(side))


def _main_of_all(transfers: list[list[_Transfer]]) -> list[list[Pair]]:
    loaded_forms = defaultdict(set)
    for transfer in (t for of_reaction in transfers for t in of_reaction if t.load):
        loaded_forms[transfer.small].add(transfer.large)
    carriers = {compound for compound, forms in loaded_forms.items() if len(forms) > _CARRIER_PARTNERS}
    return [_main(of_reaction, carriers) for of_reaction in transfers]


def _main(transfers: list[_Transfer], carriers: set[str]) -> list[Pair]:
    # An acyl group is followed from carrier to carrier. Linked to CoA or carnitine, all lipids would be neighbours.
    carried = {t.large for t in transfers if t.small in carriers and t.load}
    transfers = [t for t in transfers if not (t.small in carriers and t.load > _SMALL_LOAD_CARBONS)]
    largest: Counter[str] = Counter()
    for t in transfers:
        largest |= Counter({t.small: t.carbons, t.large: t.carbons})
    return [
        (t.small, t.large)
        for t in transfers
        if 2 * t.carbons > t.large_carbons
        or t.carbons in (largest[t.small], largest[t.large])
        or {t.small, t.large} <= carried
    ]


def _transfers(reaction: Equation, rank: Callable[[_Molecule, _Molecule], float]) -> list[_Transfer]:
    left, right = map(_molecules, reaction)
    found = []
    while candidates := [(a, b) for a, b in product(left, right) if _carbons(a.unused & b.unused)]:
        ends = max(candidates, key=lambda pair: rank(*pair))
        shared = ends[0].unused & ends[1].unused
        for end in ends:
            end.unused.subtract(shared)
        small, large = sorted(ends, key=lambda end: _carbons(end.atoms))
        if not _is_carbonate(small.atoms) or _is_carbonate(large.atoms):
            found.append(
                _Transfer(
                    small.compound, large.compound, _carbons(shared), _carbons(small.atoms), _carbons(large.atoms)
                )
            )
    return found


def _molecules(side: Side) -> list[_Molecule]:
    """A compound as many times as it takes part."""
    return [
        _Molecule(compound, atoms(formula), unused=atoms(formula).copy())
        for compound, formula, amount in side
        for _ in range(amount)
    ]


def _weight(counts: Counter[str]) -> float:
    return sum(_WEIGHTS.get(element, _RESIDUE_CARBONS) * count for element, count in counts.items())


def _carbons(counts: Counter[str]) -> int:
    return counts["C"] + _RESIDUE_CARBONS * (counts["R"] + counts["X"])


def _is_carbonate(counts: Counter[str]) -> bool:
    """CO2 or bicarbonate (but not formate, CHO2), which leave and join skeletons without being part of a route."""
    return +counts in (atoms("CO2"), atoms("CHO3"), atoms("CH2O3"))
