"""One track on its way to the even clock."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from famcore._analysis.inputs import CHANNELS
from famcore._checks import Floats
from famcore._clock import Resampler
from famcore._io.source import Channel, Track


class Lane:
    """Resamples a track, and keeps the result until it is wanted. Idle sleep becomes stillness."""

    def __init__(self, site: str, track: Track, rate_hz: float) -> None:
        self.site = site
        self.channels = [name for name in CHANNELS if name in track.channels]
        self.resampler = Resampler(rate_hz, self.channels, track.rate_hz, origin_s=0.0)
        self.runs: deque[tuple[int, Floats]] = deque()
        self.idle_s = 0.0
        self._rate_hz = rate_hz
        self._last_row: Floats | None = None
        self._idle_until = self._pasted_until = 0

    @property
    def known_until(self) -> int:
        """No sample before this number is still to come."""
        return max(self.resampler.next_output, self._idle_until)

    def add(
        self, time_s: Floats, values: dict[Channel, Floats], idle: Sequence[tuple[float, float]]
    ) -> None:
        columns = [values[name] for name in self.channels]
        rows = columns[0] if len(columns) == 1 else np.hstack(columns)
        done = 0
        for start_s, end_s in idle:
            before = max(done, int(np.searchsorted(time_s, (start_s + end_s) / 2)))
            self._resample(time_s[done:before], rows[done:before])
            done = before
            if self._last_row is None and len(rows):
                self._last_row = rows[0].copy()
            self._hold(start_s, end_s)
        self._resample(time_s[done:], rows[done:])

    def finish(self) -> None:
        """Missing samples at the end still belong to the recording."""
        self.runs += self.resampler.flush()
        end = self.runs[-1][0] + len(self.runs[-1][1]) if self.runs else 0
        if max(end, self._pasted_until) < self.known_until:
            self.runs.append((self.known_until - 1, np.full((1, 3 * len(self.channels)), np.nan)))

    def paste(self, first: int, end: int, targets: dict[Channel, Floats]) -> int:
        """Copies the samples numbered first to end. Returns the end of what there was."""
        while self.runs and self.runs[0][0] < end:
            begin, rows = self.runs.popleft()
            if begin + len(rows) > end:
                self.runs.appendleft((end, rows[end - begin :]))
            rows = rows[max(first - begin, 0) : end - begin]
            begin = max(begin, first)
            for index, name in enumerate(self.channels):
                target = targets[name][begin - first : begin - first + len(rows)]
                _as_items(target)[:] = _as_items(rows[:, 3 * index : 3 * index + 3])
            self._pasted_until = max(self._pasted_until, begin + len(rows))
        return self._pasted_until

    def _resample(self, time_s: Floats, rows: Floats) -> None:
        if len(rows):
            self.runs += self.resampler.update_many(time_s, rows)
            self._last_row = rows[-1].copy()

    def _hold(self, start_s: float, end_s: float) -> None:
        self.runs += self.resampler.flush()
        first = max(self.known_until, round(start_s * self._rate_hz))
        count = round(end_s * self._rate_hz) - first
        if count > 0 and self._last_row is not None:
            self.runs.append((first, np.broadcast_to(self._last_row, (count, len(self._last_row)))))
            self._idle_until = first + count
            self.idle_s += count / self._rate_hz


def _as_items(vectors: Floats) -> np.ndarray:
    """Each row as one item, which NumPy copies several times faster than three numbers."""
    return vectors.view("V24")
