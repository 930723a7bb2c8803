"""p-values that allow for every module and every set that was tried (Westfall and Young, 1993)."""

import numpy as np

ALPHA = 0.05


class Shuffled:
    """The best score of each kind of search, in the study and in each shuffle.

    The kinds are weighed alike, so that all together pass ALPHA in one of twenty shuffled studies.
    """

    def __init__(self, **best: np.ndarray) -> None:
        self._best = best
        shares = [_share_as_good(scores, scores) for scores in best.values()]
        self._least_share = np.min(shares, axis=0)

    def p(self, kind: str, scores: np.ndarray) -> np.ndarray:
        """For scores of the study, which are no higher than its best."""
        return (self._least_share[:, None] <= _share_as_good(self._best[kind], scores)).mean(axis=0)


def _share_as_good(best: np.ndarray, scores: np.ndarray) -> np.ndarray:
    return (best[:, None] >= scores).mean(axis=0)
