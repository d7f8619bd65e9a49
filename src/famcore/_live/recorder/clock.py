"""The session's time: seconds from its start, which never go back."""

import math
import threading
import time
from datetime import UTC, datetime

TICK_S = 1.0
"""How often samples are stored, classified and sent, at the speed of life."""
_LEAST_WAIT_S = 0.05
_FULL_SPEED_TICK_S = 30.0
_LEAST_JUMP_S = 2.0


class Clock:
    def __init__(self, speed: float = 1) -> None:
        self.speed = speed
        self.start_unix_s = time.time()
        self._start_monotonic_s = time.monotonic()
        self._jumped_s = 0.0

    def now_s(self) -> float:
        if math.isinf(self.speed):
            return self._jumped_s
        elapsed_s = time.monotonic() - self._start_monotonic_s
        # The monotonic clock misses a suspension, and a computer that learns the date late.
        behind_s = time.time() - self.start_unix_s - elapsed_s
        if self.speed == 1 and behind_s > self._jumped_s + _LEAST_JUMP_S:
            self._jumped_s = behind_s
        return self.speed * elapsed_s + self._jumped_s

    def wait_for_tick(self, stop: threading.Event, until_s: float = math.inf) -> float:
        """Returns the time, which is at most until_s."""
        if math.isinf(self.speed):
            self._jumped_s += _FULL_SPEED_TICK_S
        else:
            wait_s = max(min(TICK_S / self.speed, TICK_S), _LEAST_WAIT_S)
            stop.wait(min(wait_s, (until_s - self.now_s()) / self.speed))
        return min(self.now_s(), until_s)

    def date(self, time_s: float) -> datetime:
        """With the computer's offset from UTC at that moment."""
        return datetime.fromtimestamp(self.start_unix_s + time_s, UTC).astimezone()
