"""SparkFun's IMU 6DOF v4, over a serial port."""

import math
import re
import struct

import numpy as np

from famcore._checks import GRAVITY_M_S2, Floats
from famcore._io.binary.famrec import Feed
from famcore._live.devices.serial_link import Row, SerialLink

_VOLTS_PER_COUNT = 3.3 / 1024
_MID_COUNT, _MOST_COUNT = 512, 1023
_RANGE_G = 1.5
_M_S2_PER_COUNT = _VOLTS_PER_COUNT / 0.8 * GRAVITY_M_S2
_RAD_S_PER_COUNT = math.radians(_VOLTS_PER_COUNT / 0.0091)
_COUNTER, _MAG, _ACC, _GYR = 0, slice(1, 4), slice(4, 7), slice(7, 10)
# About 0.02 g and 2 °/s: above the converter's noise, below any movement.
_STILL_COUNTS = 5

# There is no checksum, and A and Z occur as data; but a ten-bit value's high byte is at most 3.
_FRAME = re.compile(
    rb"A(?:(..(?:[\x00-\x03].){9})|\s{0,4}(\d{1,5}(?:\s{1,4}\d{1,4}){9})\s{0,4})Z", re.DOTALL
)
_MOST_FRAME_BYTES = 100


class FrameParser:
    """Binary or ASCII frames: a counter, then magnetometer, accelerometer and gyroscope counts."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[Row]:
        data, end = self._rest + data, 0
        rows = []
        for frame in _FRAME.finditer(data):
            words = struct.unpack(">10H", frame[1]) if frame[1] else frame[2].split()
            rows.append([float(word) for word in words])
            end = frame.end()
        self._rest = data[end:][-_MOST_FRAME_BYTES:]
        return [row for row in rows if max(row[1:]) <= _MOST_COUNT]


class SparkFun(SerialLink):
    greeting = b"%)#"  # 1.5 g, 50 Hz, start in binary with every channel

    def __init__(self, site: str, port: str, baud: int, gyr_axes: str | None = None) -> None:
        super().__init__(site, "SparkFun IMU 6DOF v4", port, baud)
        self._turn = self.turn_gyroscope(gyr_axes, "+x+y+z")
        self._gyr_zero: Floats = np.zeros(3)
        self._rows_seen, self._was_still = 0, False
        self._last_second = np.empty((0, 10))

    def new_parser(self) -> FrameParser:
        return FrameParser()

    def survey(self, rows: Floats, rate_hz: float) -> None:
        self.feeds = (Feed(("acc", "gyr", "mag"), rate_hz, _RANGE_G * GRAVITY_M_S2),)

    def ticks(self, rows: Floats) -> Floats:
        return rows[:, _COUNTER]

    def convert(self, rows: Floats) -> Floats:
        if not self._was_still:
            self._refine_zero(rows)
        gyr = (rows[:, _GYR] - self._gyr_zero) @ self._turn * _RAD_S_PER_COUNT
        acc = (rows[:, _ACC] - _MID_COUNT) * _M_S2_PER_COUNT
        return np.hstack([acc, gyr, rows[:, _MAG] - _MID_COUNT])

    def _refine_zero(self, rows: Floats) -> None:
        """Zero levels differ between boards: the mean serves until a still second tells."""
        self._rows_seen += len(rows)
        self._gyr_zero += (rows[:, _GYR] - self._gyr_zero).sum(axis=0) / self._rows_seen
        count = math.ceil(self.feeds[0].rate_hz)
        second = self._last_second = np.vstack([self._last_second, rows])[-count:]
        if len(second) == count and second[:, _ACC.start :].std(axis=0).max() < _STILL_COUNTS:
            self._gyr_zero, self._was_still = second[:, _GYR].mean(axis=0), True
