"""Keeps a report or an export from holding up samples and alerts.

The writer gives up the GIL at each query, and must get it back soon from a thread that computes.
Switching so often all the time would itself delay alerts, when many wearers send.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_USUAL_INTERVAL_S = sys.getswitchinterval()
_SHORT_INTERVAL_S = 0.0005
_lock = threading.Lock()
_running = 0


@contextmanager
def long_job() -> Iterator[None]:
    _count(1)
    try:
        yield
    finally:
        _count(-1)


def _count(change: int) -> None:
    global _running
    with _lock:
        _running += change
        sys.setswitchinterval(_SHORT_INTERVAL_S if _running else _USUAL_INTERVAL_S)
