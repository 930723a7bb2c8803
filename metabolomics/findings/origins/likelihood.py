"""How much likelier the measured changes are under each defect than under none.

A metabolite that a defect has not reached has a heavy-tailed z, as diet and drugs make it. One that it has reached has
a large z of the right sign. Which were reached is summed over, by belief propagation on the defect's trees.
"""

import numpy as np
from scipy import special

from metabolomics.findings.origins.constants import Constants
from metabolomics.findings.origins.panel import NO_METABOLITE, Forest, Panel
from metabolomics.findings.origins.trees import ROOT
from metabolomics.threads import compiled

LARGEST_Z = 30  # beyond it, a z says more of the controls' spread than of the sample
_SPREAD_OF_SIZES = 0.6  # of the log of a reached metabolite's z
_MEDIAN_TO_SD = 1.48
_LARGEST_RATIO = 1e150  # its square is still a number


def standardised(z: np.ndarray) -> np.ndarray:
    """(rows, samples). Where most of a sample's metabolites are off, one must be further off to count."""
    typical = np.ma.median(np.ma.masked_invalid(np.abs(z)), axis=0).filled(0) if len(z) else 0
    return np.clip(z / np.maximum(1, _MEDIAN_TO_SD * typical), -LARGEST_Z, LARGEST_Z)


def ratios(z: np.ndarray, constants: Constants) -> tuple[np.ndarray, np.ndarray]:
    """The likelihood ratio of each z if a rise has reached its compound, and if a fall has. It is 1 for a gap."""
    freedom = constants.freedom
    unreached = (1 + z**2 / freedom) ** (-(freedom + 1) / 2) / (np.sqrt(freedom) * special.beta(0.5, freedom / 2))

    def ratio(size: np.ndarray, typical: float, shows: float) -> np.ndarray:
        size = np.maximum(size, 1e-9)
        log_normal = np.exp(-0.5 * (np.log(size / typical) / _SPREAD_OF_SIZES) ** 2)
        log_normal /= size * _SPREAD_OF_SIZES * np.sqrt(2 * np.pi)
        return np.ascontiguousarray(np.where(np.isnan(z), 1, 1 - shows + shows * log_normal / unreached))

    if_raised = ratio(z, constants.typical_rise, constants.rise_shows)
    if_lowered = ratio(-z, constants.typical_fall, constants.fall_shows)
    return if_raised, if_lowered


def most_to_explain(z: np.ndarray, constants: Constants) -> float:
    """The score of a defect that would account for every change, and at least 1."""
    return max(1, np.log(np.maximum(1, np.maximum(*ratios(z, constants)))).sum())


def defect_ratios(panel: Panel, z: np.ndarray, constants: Constants) -> np.ndarray:
    """(defects, samples), from a standardised z for each of the panel's metabolites and each sample."""
    if_raised, if_lowered = ratios(z, constants)
    expected_falls = np.maximum(panel.fall_chances @ np.isfinite(z), constants.independent_falls)
    weight_of_falls = np.sqrt(constants.independent_falls / expected_falls)
    return tree_ratios(panel.rises, if_raised) * tree_ratios(panel.falls, if_lowered) ** weight_of_falls


def tree_ratios(forest: Forest, leaf_ratios: np.ndarray) -> np.ndarray:
    """(trees, samples). Metabolites behind one link are reached together, in part.

    Of the chance to get to a compound, the square root holds for all that lies behind it, and the rest for each
    metabolite alone.
    """
    return _propagate(forest.starts, forest.parent, forest.chance, forest.metabolite, leaf_ratios)


@compiled
def _propagate(
    starts: np.ndarray, parent: np.ndarray, chance: np.ndarray, metabolite: np.ndarray, leaf_ratios: np.ndarray
) -> np.ndarray:
    samples = leaf_ratios.shape[1]
    found = np.empty((len(starts) - 1, samples))
    messages = np.empty((1 + np.diff(starts).max(), samples))  # the first is the root's
    for tree in range(len(starts) - 1):
        first, count = starts[tree], starts[tree + 1] - starts[tree]
        messages[: count + 1] = 1
        for entry in range(count - 1, -1, -1):
            above, leaf = parent[first + entry], metabolite[first + entry]
            shared = 1.0 if above == ROOT else np.sqrt(chance[first + above])
            own = np.sqrt(chance[first + entry]) if leaf == NO_METABOLITE else chance[first + entry]
            passes = own / shared
            for sample in range(samples):
                ratio = messages[entry + 1, sample] if leaf == NO_METABOLITE else leaf_ratios[leaf, sample]
                message = messages[above + 1, sample] * (1 - passes + passes * ratio)
                messages[above + 1, sample] = min(message, _LARGEST_RATIO)
        found[tree] = messages[0]
    return found
