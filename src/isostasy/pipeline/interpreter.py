"""Let a process end quickly."""

import atexit
import gc


def end_without_collecting_garbage() -> None:
    """Keep Python from searching every imported library for garbage as it ends.

    That search takes about a sixth of the time of a short job or of a dry run. It frees
    only memory that the system is about to take back.
    """
    atexit.register(gc.freeze)
