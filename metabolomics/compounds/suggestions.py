"""Nodes that an unplaced name may have meant. They are shown, and never applied."""

from rapidfuzz import fuzz, process

from metabolomics.compounds.catalogue import Catalogue
from metabolomics.compounds.compound import Compound
from metabolomics.compounds.keys import stereo_free
from metabolomics.compounds.names import LONGEST_NAME
from metabolomics.compounds.spellings import cleaned, split_remark

MOST_SUGGESTIONS = 4
_LEAST_LIKENESS = 85  # percent: about one slip in seven letters


class Suggestions:
    def __init__(self, catalogue: Catalogue) -> None:
        by_degree = sorted(catalogue.nodes, key=lambda compound: compound.degree)
        # Of the nodes that share a name, the best linked comes last and stays.
        self._nodes = {base: compound for compound in by_degree for base in sorted(compound.bases)}
        self._bases = list(self._nodes)

    def spelled_like(self, name: str) -> list[Compound]:
        main, _ = split_remark(cleaned(name[:LONGEST_NAME]))
        alike = process.extract(
            stereo_free(main).base, self._bases, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS, limit=MOST_SUGGESTIONS
        )
        return [self._nodes[base] for base, *_ in alike]
