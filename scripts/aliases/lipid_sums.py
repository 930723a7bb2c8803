"""pygoslin's answers for the common sum compositions, so that most studies are mapped without importing it."""

from collections.abc import Iterator
from itertools import product

from metabolomics.compounds.lipids import classes
from metabolomics.compounds.lipids.chains import Chain
from metabolomics.compounds.lipids.sums import ask_pygoslin

CARBONS_AND_BONDS = {
    "one": list(product(range(2, 31), range(7))),
    "two": list(product(range(20, 47), range(13))),
    "ceramide": list(product(range(20, 47), range(7))),
    "TG": list(product(range(24, 65), range(15))),
    "CL": list(product(range(56, 85), range(19))),
}
OTHER_COMMON_CLASSES = {"BMP"}  # known to pygoslin alone


def sum_rows() -> Iterator[tuple[str, ...]]:
    for symbol in sorted((classes.NAMES.keys() - classes.BROADER.keys()) | OTHER_COMMON_CLASSES):
        for chain in _compositions(symbol):
            found = ask_pygoslin(symbol, chain) if chain.is_possible else None
            if found:
                is_sphingolipid = "1" if found.is_sphingolipid else ""
                yield f"{symbol} {chain}", found.formula, str(found.chain_count), is_sphingolipid, found.lipid_class


def _compositions(symbol: str) -> Iterator[Chain]:
    """A variant is the oxygens beyond the class's own, and `O` for an ether."""
    if symbol in classes.CERAMIDES:
        sizes, variants = CARBONS_AND_BONDS["ceramide"], [(2, ""), (3, "")]
    elif symbol in classes.SPHINGOID_BASES:
        sizes, variants = CARBONS_AND_BONDS["one"], [(2, ""), (3, "")]
    elif symbol in classes.ON_ONE_ACID:
        sizes, variants = CARBONS_AND_BONDS["one"], [(oxygens, "") for oxygens in range(4)]
    elif symbol in classes.LYSOLIPIDS | {"MG"}:
        sizes, variants = CARBONS_AND_BONDS["one"], [(0, ""), (0, "O")]
    elif symbol == "CL":
        sizes, variants = CARBONS_AND_BONDS["CL"], [(0, "")]
    else:
        sizes, variants = CARBONS_AND_BONDS["TG" if symbol == "TG" else "two"], [(0, ""), (0, "O"), (1, "")]
    return (Chain(*size, *variant) for size, variant in product(sizes, variants))
