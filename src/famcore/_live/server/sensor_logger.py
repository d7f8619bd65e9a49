"""Reads the HTTP push of the Sensor Logger phone app.

Each reading has its own time, in Unix nanoseconds, and values in m/s², rad/s or µT. What the app
calls "accelerometer" has gravity taken out.
"""

from collections import defaultdict
from typing import Any, Literal, TypeAlias

import numpy as np
from pydantic import BaseModel, Field

from famcore._checks import Floats
from famcore._errors import InputError
from famcore._live.server import limits
from famcore._live.server.batches import check_length, check_mounting, parse_json
from famcore._live.server.blocks import Block, to_blocks

Signs: TypeAlias = Literal["android", "ios"]

_NAMES = ("totalacceleration", "accelerometer", "gravity", "gyroscope", "magnetometer")
_FEW_READINGS = 4  # a message may hold the odd reading whose partners are in the next one
_USUAL_RATE_HZ = 50.0


class _Reading(BaseModel):
    name: str
    time: Any = None
    values: Any = None


class _Message(BaseModel):
    payload: list[_Reading] = Field(fail_fast=True)


def parse_push(
    body: bytes, now: float, site: str, up: str | None, forward: str | None, signs: Signs | None
) -> list[Block]:
    axes = check_mounting(site, up, forward)
    if any(axes) and signs is None:
        # Reversed signs only mirror a mounting that is learnt, but turn a stated one upside down.
        raise InputError(
            "with up or forward, add signs=android to the URL, or signs=ios for an iPhone that has "
            "'Standardise Units & Frames' off"
        )
    series = _read_series(parse_json(_Message, body), now)
    total = _total_acceleration(series)
    if total is None:
        return []
    time = total[:, 0]
    channels = {"acc": -total[:, 1:] if signs == "ios" else total[:, 1:]}
    for channel, name in (("gyr", "gyroscope"), ("mag", "magnetometer")):
        if name in series:
            channels[channel] = _at(time, series[name])
    return to_blocks(site, _rate_hz(time), axes, time, channels)


def _read_series(message: _Message, now: float) -> dict[str, Floats]:
    """For each sensor that matters, rows of seconds, x, y and z in order of time."""
    rows = defaultdict(list)
    for reading in message.payload:
        if reading.name in _NAMES:
            rows[reading.name].append(_read_row(reading))
    series = {}
    for name, listed in rows.items():
        table = np.array(listed)
        limits.check_time(table[:, 0].min(), now)
        limits.check_time(table[:, 0].max(), now)
        check_length(name, len(table), np.ptp(table[:, 0]))
        series[name] = table[np.unique(table[:, 0], return_index=True)[1]]
    return series


def _read_row(reading: _Reading) -> tuple[float, ...]:
    try:
        x, y, z = (reading.values[axis] for axis in "xyz")
        return float(reading.time) / 1e9, *(np.nan if v is None else float(v) for v in (x, y, z))
    except (TypeError, KeyError, ValueError, OverflowError):
        raise InputError(f"each {reading.name} reading needs a time and values x, y, z") from None


def _total_acceleration(series: dict[str, Floats]) -> Floats | None:
    if "totalacceleration" in series:
        return series["totalacceleration"]
    if "accelerometer" in series and "gravity" in series:
        total = series["accelerometer"]
        with np.errstate(all="ignore"):  # what overflows counts as missing
            total[:, 1:] += _at(total[:, 0], series["gravity"])
        return total
    if any(len(table) > _FEW_READINGS for table in series.values()):
        raise InputError("switch on both Accelerometer and Gravity in Sensor Logger")
    return None


def _at(time: Floats, table: Floats) -> Floats:
    return np.column_stack([np.interp(time, table[:, 0], column) for column in table.T[1:]])


def _rate_hz(time: Floats) -> float:
    rate_hz = round(1 / float(np.median(np.diff(time)))) if len(time) > 1 else _USUAL_RATE_HZ
    if len(time) <= _FEW_READINGS:  # too few to refuse, but a slow phone must not pass for fast
        return min(max(rate_hz, limits.MIN_RATE_HZ), _USUAL_RATE_HZ)
    if not limits.MIN_RATE_HZ <= rate_hz <= limits.MAX_RATE_HZ:
        raise InputError(f"the phone samples at {rate_hz} Hz; set 50 or 100 Hz in Sensor Logger")
    return rate_hz
