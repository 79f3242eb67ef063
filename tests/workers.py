"""Code that Dask workers import, kept apart so that they need not load the tests."""

import os
import signal


def die_once(marker):
    """Kill this worker, unless one has been killed already."""
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
