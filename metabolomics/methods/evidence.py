"""What every method is given."""

from dataclasses import dataclass

import numpy as np

PERTURBED, UNPERTURBED, UNOBSERVED = 1, 0, -1


@dataclass(frozen=True)
class Evidence:
    """Sets of observations on one network. Each array is (sets, nodes)."""

    states: np.ndarray  # int8: PERTURBED, UNPERTURBED or UNOBSERVED
    log2fc: np.ndarray | None = None  # NaN where unknown
    p: np.ndarray | None = None
    wanted: np.ndarray | None = None  # if only these nodes' scores are read, a method may skip the rest

    @property
    def base_rate(self) -> np.ndarray:
        """The share of each set's observed nodes that are perturbed."""
        return (self.states == PERTURBED).sum(axis=1) / np.maximum(1, (self.states != UNOBSERVED).sum(axis=1))

    def measured(self, row: int) -> "Measured":
        positions = np.flatnonzero(self.states[row] != UNOBSERVED)
        unknown = np.full(len(positions), np.nan)
        log2fc, p = (unknown if values is None else values[row, positions] for values in (self.log2fc, self.p))
        return Measured(positions, self.states[row, positions], log2fc, p)


@dataclass(frozen=True)
class Measured:
    """One set of observations: an entry for each measured node, in node order."""

    positions: np.ndarray
    states: np.ndarray
    log2fc: np.ndarray
    p: np.ndarray

    def subset(self, kept: np.ndarray) -> "Measured":
        return Measured(self.positions[kept], self.states[kept], self.log2fc[kept], self.p[kept])

    def evidence(self, size: int, shown: np.ndarray | None = None, places: np.ndarray | None = None) -> Evidence:
        """A set for each row of `shown`, with the entries that it marks put at `places` (their own, by default)."""
        shown = np.ones((1, len(self.states)), bool) if shown is None else shown
        sets, entries = np.nonzero(shown)
        nodes = (self.positions if places is None else places)[entries]

        def spread(values: np.ndarray, blank: float) -> np.ndarray:
            full = np.full((len(shown), size), blank, values.dtype)
            full[sets, nodes] = values[entries]
            return full

        effects = (None if np.isnan(values).all() else spread(values, np.nan) for values in (self.log2fc, self.p))
        return Evidence(spread(self.states, UNOBSERVED), *effects)
