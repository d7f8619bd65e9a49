"""The second pass: the Tracker, over calibrated samples of the sensors that were on the body."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from famcore._analysis.calibration import Calibration
from famcore._analysis.frames import CHUNK_S, Frames, Pass, leave_out, sample_at
from famcore._analysis.hindsight import seat_before_rises
from famcore._analysis.mounting import Wearing
from famcore._analysis.seconds import stretches_of
from famcore._analysis.survey import Survey
from famcore._events import Activity
from famcore._records import ACTIVITIES, EventType, Records
from famcore._sensors import Sensor
from famcore._tracker import Mounting, Tracker


def sensors_to_track(surveys: Sequence[Survey]) -> list[Sensor]:
    """A Tracker holds to given axes for good, so it gets none for a sensor that was turned."""
    return [Sensor(s.given.site) if len(s.wearings) > 1 else s.given for s in surveys]


def with_late_forward(survey: Survey, learnt: Mounting) -> Survey:
    """Sitting before the first walk shows a thigh's forward only in this pass, once up is known."""
    if len(survey.wearings) != 1 or survey.wearings[0].mounting.forward is not None:
        return survey
    mounting = survey.wearings[0].mounting._replace(forward=learnt.forward)
    return replace(survey, wearings=[Wearing(0, mounting)])


def track(
    tracker: Tracker, reading: Pass, surveys: Sequence[Survey], progress: Callable[[float], None]
) -> Records:
    records = np.concatenate(list(_events(tracker, reading, surveys, progress)))
    _mark_not_worn(records, surveys)
    if tracker._setup.method == "adaptive":
        records = seat_before_rises(records)
    return reading.gaps.restore(records)


def _events(
    tracker: Tracker, reading: Pass, surveys: Sequence[Survey], progress: Callable[[float], None]
) -> Iterator[Records]:
    rate_hz, fed = tracker.rate, 0
    correct = _Corrector(surveys, rate_hz)
    wearings = [
        (sample_at(wearing.since, rate_hz), sensor, wearing)
        for sensor, survey in enumerate(surveys)
        for wearing in survey.wearings
    ]
    remounts = deque(sorted(wearings, key=lambda remount: remount[0]))
    for frames in reading:
        first = sample_at(frames.second, rate_hz)
        if fed < first:
            yield tracker.skip((first - fed) / rate_hz)._records
            fed = first
        correct(frames)
        while fed < (end := first + len(frames.acc)):
            while remounts and remounts[0][0] <= fed:
                _, sensor, wearing = remounts.popleft()
                tracker._remount(sensor, wearing.mounting)
            rows = slice(fed - first, (min(remounts[0][0], end) if remounts else end) - first)
            gyr = None if frames.gyr is None else frames.gyr[rows]
            yield tracker.update_many(frames.acc[rows], gyr)._records
            fed = first + rows.stop
        progress(frames.fraction_read)
    yield tracker.flush()._records


class _Corrector:
    """Calibrates frames in place, and blanks the sensors that were off the body."""

    def __init__(self, surveys: Sequence[Survey], rate_hz: float) -> None:
        self._surveys, self._rate_hz = surveys, rate_hz
        gains, offsets = np.ones((len(surveys), 3)), np.zeros((len(surveys), 3))
        rows = 0
        for sensor, survey in enumerate(surveys):
            if isinstance(found := survey.calibration, Calibration):
                gains[sensor], offsets[sensor] = found.gain, found.offset_m_s2
                rows = sample_at(CHUNK_S, rate_hz)
        # Written out in full, because broadcasting rows of three is several times slower.
        self._gains, self._offsets = np.tile(gains, (rows, 1, 1)), np.tile(offsets, (rows, 1, 1))

    def __call__(self, frames: Frames) -> None:
        acc, second = frames.acc, frames.second
        if len(self._gains):
            acc *= self._gains[: len(acc)]
            acc += self._offsets[: len(acc)]
        for sensor, survey in enumerate(self._surveys):
            off_body = survey.off_body[second : second + CHUNK_S]
            for start, end in stretches_of(off_body) if off_body.any() else ():
                leave_out(frames, sensor, second + start, second + end, self._rate_hz)


def _mark_not_worn(records: Records, surveys: Sequence[Survey]) -> None:
    """The Tracker saw no data where every sensor that had some was off the body."""
    off_body = np.any([survey.off_body for survey in surveys], axis=0)
    empty = records["code"] == ACTIVITIES.index(Activity.NO_DATA)
    rows = np.flatnonzero(empty & (records["type"] == EventType.EPOCH))
    seconds = np.minimum(records["time"][rows].astype(np.int64), len(off_body) - 1)
    records["code"][rows[off_body[seconds]]] = ACTIVITIES.index(Activity.NOT_WORN)
