"""Runs a Tracker over the aligned frames."""

from collections.abc import Sequence

import numpy as np

from famcore._events import Epoch, Fall, Lean
from famcore._live.recorder.aligning import Frames
from famcore._sensors import Sensor
from famcore._timeline import Timeline
from famcore._tracker import Tracker

# After this long with no data nothing is pending, so the rest of a gap need not be stepped through.
_LONGEST_GAP_S = 600.0

News = list[tuple[float, Epoch | Fall | Lean]]
"""Events, each with its time in the session."""


class Classifier:
    def __init__(self, rate_hz: float, sensors: Sequence[Sensor]) -> None:
        self.tracker = Tracker(rate_hz, sensors)
        self._left_out_s = 0.0

    def update(self, frames: Frames) -> News:
        present = [frames.sites.get(sensor.site) for sensor in self.tracker.sensors]
        if not any(present):
            gap_s = frames.length / self.tracker.rate
            news = self._news(self.tracker.skip(min(gap_s, _LONGEST_GAP_S)))
            self._left_out_s += max(gap_s - _LONGEST_GAP_S, 0)
            return news
        acc = np.full((frames.length, len(present), 3), np.nan)
        gyr = np.zeros_like(acc)  # a NaN would cost the acceleration too
        for index, channels in enumerate(present):
            if channels:
                acc[:, index] = channels["acc"]
                gyr[:, index] = np.nan_to_num(channels.get("gyr", 0.0))
        return self._news(self.tracker.update_many(acc, gyr if gyr.any() else None))

    def flush(self) -> News:
        return self._news(self.tracker.flush())

    def _news(self, timeline: Timeline) -> News:
        wanted = (event for event in timeline if isinstance(event, Epoch | Fall | Lean))
        return [(event.time + self._left_out_s, event) for event in wanted]
