"""The strength and direction of each compound's change, in the study and in its shuffles."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from metabolomics.contrasts.shuffles import SHUFFLES
from metabolomics.contrasts.statistics import z_of_p
from metabolomics.methods.context.classifier import TYPICAL_Z

_LARGEST = 4  # times the scale, so that one metabolite cannot carry a group


@dataclass(frozen=True, eq=False)
class Strengths:
    """The first row is the study, and the others are shuffles."""

    keys: pd.Index  # the tested compounds
    z: np.ndarray  # the study's own
    values: np.ndarray  # (rows, compounds): z over `scale`
    scale: np.ndarray  # (rows,): the median |z|, but at least 1
    has_directions: bool
    shuffles_samples: bool  # or else the compounds, as ready results have no samples

    @property
    def directions(self) -> dict[str, int]:
        return {"up": 1, "down": -1} if self.has_directions else {"": 1}


def strengths_of(differential: pd.DataFrame, keys: pd.Series, shuffled_z: np.ndarray, seed: int) -> Strengths:
    """`keys` has each row's compound. `shuffled_z` is (1 + shuffles, rows), or empty for ready results."""
    is_used = ((keys != "") & differential["state"].notna()).to_numpy()
    has_directions = bool(shuffled_z.size) or bool(differential["log2fc"].notna().any())
    z = shuffled_z.astype(float) if shuffled_z.size else _given_z(differential, has_directions)[None]
    by_compound = pd.DataFrame(z[:, is_used].T).groupby(keys.to_numpy(str)[is_used]).mean()
    z = by_compound.to_numpy().T
    if not shuffled_z.size:
        z = np.vstack([z, np.random.default_rng([seed, 4]).permuted(np.tile(z, (SHUFFLES, 1)), axis=1)])
    typical = np.median(np.abs(z), axis=1) if z.size else np.zeros(len(z))
    scale = np.maximum(1, typical)
    values = np.clip(z / scale[:, None], -_LARGEST, _LARGEST)
    return Strengths(by_compound.index, z[0], values, scale, has_directions, bool(shuffled_z.size))


def _given_z(differential: pd.DataFrame, has_directions: bool) -> np.ndarray:
    p = differential["p"].fillna(differential["q"]).to_numpy(float)
    typical = np.where(differential["state"].astype(float) == 1, TYPICAL_Z[1], TYPICAL_Z[0])
    size = np.where(np.isnan(p), typical, z_of_p(p))
    return size * np.sign(np.nan_to_num(differential["log2fc"].to_numpy(float))) if has_directions else size
