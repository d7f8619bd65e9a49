"""How an ActiGraph was set up: from info.txt, calibration.json and the log's own parameters."""

import json
import struct
from dataclasses import dataclass, field

import numpy as np

from famcore._checks import Floats
from famcore._core.decode import Gt3xPages
from famcore._errors import InputError
from famcore._io.binary.headers import Header

_PARAMETERS_RECORD = 21
_SCALE_KEY, _FEATURES_KEY, _RATE_KEY = (0, 55), (1, 2), (1, 10)
_SLEEP_FEATURE = 0x04
_COUNTS_PER_G_BY_SERIAL = {"NEO": 341, "MRA": 341, "CLE": 341, "MOS": 256, "TAS": 256}
_COUNTS_PER_G = (16, 32_768)
_RATES_HZ = (1, 4000)


@dataclass
class Settings:
    rate_hz: float
    counts_per_g: float
    may_sleep: bool
    offset_counts: Floats | None = None
    mixing: Floats | None = None
    """Where given, the true counts are (counts - offset_counts) @ mixing."""
    guesses: list[str] = field(default_factory=list)


def logged_parameters(pages: Gt3xPages) -> dict[tuple[int, int], int]:
    for record in pages.table[pages.table["kind"] == _PARAMETERS_RECORD][:1]:
        payload = pages.data[record["offset"] :][: record["size"] // 8 * 8]
        return {(space, key): value for space, key, value in struct.iter_unpack("<HHI", payload)}
    return {}


def read_settings(
    name: str, info: Header, parameters: dict[tuple[int, int], int], calibration: bytes
) -> Settings:
    serial = info.text("serial number")
    rate_hz = _first_within(_RATES_HZ, info.number("sample rate"), parameters.get(_RATE_KEY))
    counts_per_g = _first_within(
        _COUNTS_PER_G,
        _logged_float(parameters.get(_SCALE_KEY, 0)),
        info.number("acceleration scale"),
        _COUNTS_PER_G_BY_SERIAL.get(serial[:3]),
    )
    if rate_hz is None or counts_per_g is None:
        raise InputError(
            f"{name} does not state its {'sample rate' if rate_hz is None else 'scale'}: its "
            "info.txt is missing or damaged; download it from the device again"
        )
    may_sleep = bool(parameters.get(_FEATURES_KEY, 0) & _SLEEP_FEATURE)
    settings = Settings(rate_hz, counts_per_g, may_sleep)
    if serial.startswith("MOS") and info.text("firmware") == "1.6.0":
        settings.offset_counts = np.zeros(3)
        settings.mixing = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])
        settings.guesses.append("firmware 1.6.0 turns the axes about z; they were turned back")
    if calibration:
        try:
            _apply_calibration(settings, json.loads(calibration))
        except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
            raise InputError(
                f"{name} holds uncalibrated counts, and its calibration.json is damaged or of an "
                "unknown kind; export the file as raw CSV with ActiGraph's software"
            ) from None
    return settings


def _first_within(limits: tuple[int, int], *values: float | None) -> float | None:
    return next((float(x) for x in values if x is not None and limits[0] <= x <= limits[1]), None)


def _logged_float(word: int) -> float:
    """A signed 24-bit fraction, under a signed 8-bit power of two."""
    fraction = ((word & 0xFF_FFFF) ^ 0x80_0000) - 0x80_0000
    exponent = ((word >> 24) ^ 0x80) - 0x80
    return fraction * 2.0 ** (exponent - 23)


def _apply_calibration(settings: Settings, factory: dict[str, float]) -> None:
    """CentrePoint devices store raw counts beside a factory calibration for each rate."""
    if "isCalibrated" not in factory or factory["isCalibrated"]:
        return
    if factory["calibrationMethod"] != 2:
        raise ValueError("unknown method")

    def value(key: str) -> float:
        return float(factory[f"{key}_{settings.rate_hz:.0f}"])

    # Sensitivities are in hundredths of a count for 1 g; those across axes are relative to 250.
    g_per_count = np.empty((3, 3))
    for row, column in np.ndindex(3, 3):
        counts = value("sensitivity" + "".join(sorted("XYZ"[row] + "XYZ"[column]))) / 100
        g_per_count[row, column] = 1 / counts if row == column else 1 / (counts + 250) - 1 / 250
    settings.offset_counts = np.array([value(f"offset{axis}") for axis in "XYZ"])
    settings.mixing = g_per_count * settings.counts_per_g
    if not (np.abs(settings.mixing).max() < 100 and np.abs(settings.offset_counts).max() < 32_768):
        raise ValueError("not a calibration")
    settings.guesses.append("the factory calibration in calibration.json was applied")
