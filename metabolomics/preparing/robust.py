"""Medians and spreads of tables that have gaps."""

import numpy as np

MAD_TO_SD = 1.4826  # a normal distribution's standard deviation over its median absolute deviation


def medians(values: np.ndarray, axis: int) -> np.ndarray:
    """The medians along an axis, without the gaps, and NaN where there is nothing else. Far quicker than NumPy's."""
    if not values.shape[axis]:
        return np.full(values.shape[1 - axis], np.nan)
    ordered, count = np.sort(values, axis=axis), np.isfinite(values).sum(axis=axis, keepdims=True)
    middle = np.maximum(0, np.concatenate([count - 1, count], axis=axis) // 2)
    return np.take_along_axis(ordered, middle, axis=axis).mean(axis=axis)


def robust_sds(deviations: np.ndarray) -> np.ndarray:
    """Each row's standard deviation, from the median size of its deviations, so that outliers count for little."""
    return MAD_TO_SD * medians(np.abs(deviations), axis=1)
