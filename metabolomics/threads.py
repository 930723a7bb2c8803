"""How the inner loops are compiled, and how sets of observations are shared among threads."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_LEAST_SETS_A_THREAD = 8


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, without the GIL, and cache beside the source or else in the user's cache folder."""
    import numba  # slow to import, and some who use this module need only its threads

    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # neither place is writable, so each process compiles for itself
        return numba.njit(function, nogil=True, error_model="numpy")


def warm_up() -> None:
    """Numba sets itself up on the first call of any compiled function."""
    compiled(_nothing)()


def _nothing() -> None:
    pass


def thread_count() -> int:
    """OMP_NUM_THREADS, which Snakemake sets to a job's threads, or else the cores that this process may use."""
    granted = os.environ.get("OMP_NUM_THREADS", "")
    if granted.isdecimal() and int(granted) > 0:
        return int(granted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[slice], object], sets: int) -> None:
    """Call `work` on slices that cover `sets`, one a thread."""
    threads = max(1, min(thread_count(), sets // _LEAST_SETS_A_THREAD))
    map_in_threads(work, [slice(sets * i // threads, sets * (i + 1) // threads) for i in range(threads)])


def map_in_threads(work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """The results of `work` for each item, from several threads. Work that is shared out is not shared again."""
    if min(thread_count(), len(items)) < 2 or threading.current_thread().name.startswith(__name__):
        return list(map(work, items))
    with ThreadPoolExecutor(thread_count(), thread_name_prefix=__name__) as pool:
        return list(pool.map(work, items))


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS to one thread during the block, as it rounds differently on different numbers of them."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
