"""Adjust how this process handles its memory, for the sake of speed."""

import atexit
import ctypes
import gc


def keep_freed_memory() -> None:
    """Stop glibc from handing each freed grid back to the system.

    That would cost an inversion a tenth of its time.
    """
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(-3, 2**25)  # M_MMAP_THRESHOLD
        mallopt(-1, 2**27)  # M_TRIM_THRESHOLD


def end_without_collecting_garbage() -> None:
    """Keep Python from searching every imported library for garbage as it ends.

    That search takes about a sixth of the time of a short job or of a dry run. It frees
    only memory that the system is about to take back.
    """
    atexit.register(gc.freeze)
