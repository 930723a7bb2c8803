"""Settings that make our processes quicker, and change no result. A program that imports the library keeps its own."""

import atexit
import gc

# For a new process's environment. glibc otherwise hands each large array's memory back, and must fetch it anew for the
# next. These are the highest values that it would come to by itself.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20)}
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # Python's default is 700


def collect_garbage_seldom() -> None:
    """Libraries and tables are many objects that stay, so looking through them finds little, and at the end nothing."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
