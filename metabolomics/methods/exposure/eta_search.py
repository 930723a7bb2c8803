"""The choice of η for the exposure model's next sweep. Each sweep gives a target: the η that Eq. 6 asks for.

Most sets converge if η simply becomes its target. For the few that do not, this is a search for the η that equals its
target, on a log scale. It changes the way to the fixed point, and not the point.

- The target may follow η so closely that η crawls. Then η is held until the target settles, and takes a secant step.
- Near the network's percolation threshold the messages settle slowly, so η overshoots again and again. Then it is
  steered by the target's trend as well as by the gap to it, as by a proportional-integral controller.
"""

import numpy as np

from metabolomics.threads import compiled

ETA_FLOOR = 0.001
_PLAIN_SWEEPS = 30

_SETTLED = 0.05  # the target has settled when it has this share of the gap left to move
_LEAST_HELD = 3  # a change of η takes some sweeps to reach the target
_ROUNDING = 1e-13
_FIRST_STEP_GAPS, _LONGEST_FIRST_STEP = 10, 0.1
_MOST_GROWTH = 4  # from one secant step to the next
_LONGEST_STEP, _LONGEST_STEP_RECOVERY = 1.0, 1.2

_SLOW_DECAY, _SWEEPS_TO_JUDGE = 0.7, 5  # a target whose moves decay more slowly than this is not waited for
_TREND_GAIN = 0.3
_FIRST_GAP_GAIN, _LEAST_GAP_GAIN, _MOST_GAP_GAIN = 0.1, 0.01, 1.0
_SPELL_SWEEPS = 50  # of steering, after which its gain is tuned and η is held again
_MOST_CALM_SWINGS = 2  # in a spell
_CALM_FACTOR, _SWINGING_FACTOR = 3.0, 0.5  # on the gap's gain, after a spell
_STEERED_RATE = 0.95

# One set's search. Each η and target is a logarithm.
SEARCH = np.dtype(
    [
        ("sweeps", np.int64),
        ("target", np.float64),  # of the last sweep
        ("move", np.float64),  # of the target in the last sweep
        ("held", np.int64),  # sweeps at this η
        ("known_eta", np.float64),  # the last η at which the target settled, or NaN
        ("known_gap", np.float64),
        ("longest_step", np.float64),
        ("steered_until", np.int64),  # a sweep
        ("gap", np.float64),  # in the last steered sweep
        ("swings", np.int64),  # changes of the gap's sign in this spell
        ("gap_gain", np.float64),
    ],
    align=True,
)


@compiled
def begin(search: np.record) -> None:
    search.sweeps = search.held = search.steered_until = search.swings = 0
    search.target = search.move = search.known_gap = search.gap = 0
    search.known_eta, search.longest_step, search.gap_gain = np.nan, _LONGEST_STEP, _FIRST_GAP_GAIN


@compiled
def least_rate(search: np.record) -> float:
    """The least decay rate to assume when the error is extrapolated from a sweep's change.

    The change dips where a steered η turns, and dies away under a held η however far that has still to go.
    """
    if search.sweeps <= _PLAIN_SWEEPS:
        return 0.0
    return _STEERED_RATE if search.sweeps <= search.steered_until else 1.0


@compiled
def next_eta(search: np.record, eta: float, target: float) -> float:
    search.sweeps += 1
    gap, move = np.log(target / eta), np.log(target) - search.target
    earlier_move = search.move
    search.target, search.move = np.log(target), move
    if search.sweeps <= _PLAIN_SWEEPS:
        return target
    if search.sweeps <= search.steered_until:
        step = _steered_step(search, gap)
    else:
        step = _hold_or_step(search, np.log(eta), gap, earlier_move)
    return min(1.0, max(ETA_FLOOR, eta * np.exp(step)))


@compiled
def _hold_or_step(search: np.record, eta: float, gap: float, earlier_move: float) -> float:
    search.held += 1
    move = abs(search.move)
    decay = move / abs(earlier_move) if earlier_move else 0.0
    left_to_move = move / (1 - decay) if decay < 1 else np.inf
    if search.held >= _LEAST_HELD and (move < _ROUNDING or left_to_move <= _SETTLED * abs(gap)):
        step = _secant_step(search, eta, gap)
        search.known_eta, search.known_gap, search.held = eta, gap, 0
        return step
    if search.held >= _SWEEPS_TO_JUDGE and decay > _SLOW_DECAY:
        search.steered_until = search.sweeps + _SPELL_SWEEPS
        search.known_eta, search.longest_step, search.held = np.nan, _LONGEST_STEP, 0
    return 0.0


@compiled
def _secant_step(search: np.record, eta: float, gap: float) -> float:
    """Always towards the target and never far, so that it ends where plain steps would if there are several roots."""
    last_step = eta - search.known_eta
    if np.isnan(last_step) or last_step == 0:
        return np.sign(gap) * min(_FIRST_STEP_GAPS * abs(gap), _LONGEST_FIRST_STEP)
    if gap * search.known_gap < 0:
        search.longest_step /= 2  # it has passed the root, and must not go to and fro for ever
    else:
        search.longest_step = min(_LONGEST_STEP, search.longest_step * _LONGEST_STEP_RECOVERY)
    slope = (gap - search.known_gap) / last_step
    to_root = abs(gap / slope) if slope < 0 else np.inf
    return np.sign(gap) * min(to_root, _MOST_GROWTH * abs(last_step), search.longest_step)


@compiled
def _steered_step(search: np.record, gap: float) -> float:
    search.swings += gap * search.gap < 0
    search.gap = gap
    if search.sweeps == search.steered_until:
        factor = _CALM_FACTOR if search.swings <= _MOST_CALM_SWINGS else _SWINGING_FACTOR
        search.gap_gain = min(_MOST_GAP_GAIN, max(_LEAST_GAP_GAIN, factor * search.gap_gain))
        search.swings = 0
    return _TREND_GAIN * search.move + search.gap_gain * gap
