"""The exposure model of Massucci et al., Sci. Adv. 2, e1501638 (2016), Eqs. 4-6.

With q = 1 − ψ, and a = 1 − ∏(1 − q) over the messages that a node receives (its exposure):

    q(i→k) = η · a(i, without k)      (4)
    q(i)   = η · a(i)                 (5)
    η      = Σ q(i) a(i) / Σ a(i)     (6)

Observed nodes are clamped to their state. Carrying q, not ψ, keeps distant nodes' tiny probabilities apart.
"""

import logging
from dataclasses import dataclass

import numpy as np

from metabolomics.errors import UserError
from metabolomics.methods.evidence import PERTURBED, UNOBSERVED, Evidence
from metabolomics.methods.exposure.eta_search import ETA_FLOOR, SEARCH, begin, least_rate, next_eta
from metabolomics.methods.exposure.lanes import (
    Ones,
    aligned_zeros,
    larger,
    load,
    multiply_add,
    ones_for,
    pack,
    store,
    take_ticket,
)
from metabolomics.network import Network
from metabolomics.threads import compiled, in_threads

log = logging.getLogger(__name__)

_TOLERANCE = 1e-6  # on the error of scores and η, as their last changes extrapolate
_RELATIVE_WEIGHT = 1e-3  # so tiny scores, which matter for the ranking, settle to 0.1% of their size too
_SLOWEST_RATE = 0.999  # the most that is assumed of the ratio between one sweep's change and the last's
_MOST_SWEEPS = 20_000
_LEAST_FIRST_ETA = 0.02

_Graph = tuple[np.ndarray, np.ndarray, np.ndarray]  # node order, each node's first slot, each slot's opposite
_Queue = tuple[np.ndarray, np.ndarray]  # the sets in their turn, and a counter of those that are taken


@dataclass(frozen=True)
class ExposureFit:
    scores: np.ndarray  # (sets, nodes)
    eta: np.ndarray
    sweeps: np.ndarray

    @property
    def converged(self) -> np.ndarray:
        return self.sweeps < _MOST_SWEEPS

    def of_set(self, row: int) -> "ExposureFit":
        return ExposureFit(self.scores[[row]], self.eta[[row]], self.sweeps[[row]])


def score(network: Network, evidence: Evidence, eta: float | None = None) -> np.ndarray:
    return fit(network, evidence.states, eta).scores


def fit(network: Network, states: np.ndarray, eta: float | None = None, clamped: bool = True) -> ExposureFit:
    """Solve the exposure model by belief propagation, which gives each node's probability of being perturbed.

    Solve for each row of `states`, with η fitted unless it is given.

    Unless `clamped`, an observed node scores what its neighbours alone would give it.
    """
    if eta is not None and not 0 < eta <= 1:
        raise UserError(f"eta is {eta}. Give a probability above 0, or none to have it fitted.")
    # Hubs first: what they learn reaches the rest in the same sweep, and loops of equal length run together.
    order = np.argsort(-network.degrees, kind="stable")
    starts = np.concatenate([[0], np.cumsum(network.degrees[order])])
    graph = order, starts, _opposite_slots(network.links, order, starts)
    sets = len(states)
    result = ExposureFit(np.empty(states.shape), np.empty(sets), np.empty(sets, np.int64))
    ones = ones_for(len(network.links))
    given = np.nan if eta is None else float(eta)
    # Sets with few perturbed nodes take longest; started last, one would run on alone.
    queue = np.argsort((states == PERTURBED).sum(axis=1), kind="stable"), np.zeros(1, np.int64)

    def work(_share: slice) -> None:
        """All threads draw on one queue, so that a slower core holds up no other."""
        _solve(graph, states, queue, given, clamped, _MOST_SWEEPS, ones, result.scores, result.eta, result.sweeps)

    in_threads(work, sets)
    if not result.converged.all():
        log.warning("The exposure model did not converge for %d of %d sets.", (~result.converged).sum(), sets)
    return result


@compiled
def _opposite_slots(links: np.ndarray, order: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """A node has a slot for each neighbour's message. This gives, for each slot, the one at the link's other end."""
    free = np.empty(len(order), np.int64)
    for rank, node in enumerate(order):
        free[node] = starts[rank]
    opposite = np.empty(2 * len(links), np.uint32)
    for link in range(len(links)):
        a, b = links[link, 0], links[link, 1]
        opposite[free[a]], opposite[free[b]] = free[b], free[a]
        free[a] += 1
        free[b] += 1
    return opposite


@compiled
def _solve(
    graph: _Graph,
    states: np.ndarray,
    queue: _Queue,
    given_eta: float,
    clamped: bool,
    most_sweeps: int,
    ones: Ones,
    scores: np.ndarray,
    etas: np.ndarray,
    sweeps: np.ndarray,
) -> None:
    """Each lane iterates one set. A set that has converged is written out, and the next takes its lane.

    It begins with a sweep at η = 0, which leaves only the perturbed nodes' messages. Clearing them takes longer.
    """
    order, starts, opposite = graph
    size, width = len(order), len(ones)
    messages, prefix = aligned_zeros(len(opposite), width), aligned_zeros(starts[1], width)
    lane_states, exposure = aligned_zeros(size, width), aligned_zeros(size, width)
    eta, totals = np.zeros((1, width)), np.zeros((3, width))
    occupant, last_change, searches = np.full(width, -1), np.zeros(width), np.zeros(width, SEARCH)
    turns, taken = queue
    while True:
        for lane in range(width):
            turn = take_ticket(taken) if occupant[lane] < 0 else len(turns)
            if turn < len(turns):
                s = turns[turn]
                for rank in range(size):
                    lane_states[rank, lane] = states[s, order[rank]]
                begin(searches[lane])
                occupant[lane], eta[0, lane], sweeps[s], last_change[lane] = s, 0, 0, 0
        if occupant.max() < 0:
            return
        _sweep(graph, lane_states, eta, ones, messages, prefix, exposure, totals)
        for lane in range(width):
            s = occupant[lane]
            if s < 0:
                continue
            if eta[0, lane] == 0:
                exposure[:, lane] = 0
                eta[0, lane] = _first_eta(states[s]) if np.isnan(given_eta) else given_eta
                continue
            sweeps[s] += 1
            etas[s], reached, rest, change = eta[0, lane], totals[0, lane], totals[1, lane], totals[2, lane]
            if np.isnan(given_eta):
                # Eq. 6 solved for the η on both its sides: the same fixed point, in far fewer sweeps.
                target = max(ETA_FLOOR, reached / (reached + rest)) if reached > 0 else ETA_FLOOR
                change = max(change, abs(target - etas[s]), _RELATIVE_WEIGHT * abs(target / etas[s] - 1))
                eta[0, lane] = next_eta(searches[lane], etas[s], target)
            rate = change / last_change[lane] if last_change[lane] > 0 else 1.0
            rate = min(max(rate, least_rate(searches[lane])), _SLOWEST_RATE)
            last_change[lane] = change
            if change <= _TOLERANCE * (1 - rate) or sweeps[s] >= most_sweeps:
                for rank in range(size):
                    state = lane_states[rank, lane]
                    is_fixed = clamped and state != UNOBSERVED
                    scores[s, order[rank]] = state if is_fixed else etas[s] * exposure[rank, lane]
                occupant[lane] = -1


@compiled
def _first_eta(states: np.ndarray) -> float:
    perturbed = observed = 0
    for node in range(len(states)):
        perturbed += states[node] == PERTURBED
        observed += states[node] != UNOBSERVED
    return max(_LEAST_FIRST_ETA, perturbed / max(1, observed) / 2)


@compiled
def _sweep(
    graph: _Graph,
    lane_states: np.ndarray,
    etas: np.ndarray,
    ones: Ones,
    messages: np.ndarray,
    prefix: np.ndarray,
    exposure: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Update every node's exposure and messages in place, and total the terms of Eq. 6 and the largest change."""
    _, starts, opposite = graph
    one = pack(ones)
    zero, eta = one - one, load(etas, 0, one)
    reached = rest = absolute = relative = zero
    for rank in range(len(starts) - 1):
        first, end = starts[rank], starts[rank + 1]
        # Leaving a message out by prefix and suffix, as dividing by it fails where it is certain.
        a = suffix = zero
        for slot in range(first, end):
            store(prefix, slot - first, a)
            q = load(messages, slot, one)
            a = multiply_add(a, one - q, q)
        state = load(lane_states, rank, one)  # 1, 0 or -1
        is_perturbed, is_hidden = larger(state, zero), larger(zero - state, zero)
        gate = eta * is_hidden
        for slot in range(end - 1, first - 1, -1):
            before = load(prefix, slot - first, one)
            store(
                messages,
                opposite[np.uint64(slot)],
                multiply_add(gate, multiply_add(suffix, one - before, before), is_perturbed),
            )
            q = load(messages, slot, one)
            suffix = multiply_add(suffix, one - q, q)
        old = load(exposure, rank, one)
        store(exposure, rank, a)
        step = larger(a - old, old - a)
        absolute, relative = larger(step * gate, absolute), larger(step / a, relative)  # 0/0 is never the larger
        reached = reached + is_perturbed * a
        rest = rest + a * (one - is_perturbed - is_hidden * a)
    store(totals, 0, reached)
    store(totals, 1, rest)
    store(totals, 2, relative)
    for lane in range(len(ones)):
        totals[2, lane] *= _RELATIVE_WEIGHT
    store(totals, 2, larger(absolute, load(totals, 2, one)))
