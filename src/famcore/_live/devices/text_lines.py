"""Lines of comma-separated numbers, as a few lines of Arduino code print them."""

import re

import numpy as np

from famcore._checks import GRAVITY_M_S2, Floats
from famcore._errors import InputError
from famcore._io.binary.famrec import Feed
from famcore._io.source import Channel
from famcore._io.units import UNITS, parse_unit
from famcore._live.devices.serial_link import Row, SerialLink

_CHANNELS: tuple[Channel, ...] = ("acc", "gyr", "mag")
_NAMES = [channel[0] + axis for channel in _CHANNELS for axis in "xyz"]
_TIME, _SKIPPED = "t", "-"
_MOST_LINE_BYTES = 1024
_LABEL = re.compile(rb"\b[A-Za-z]\w{0,31} ?[:=]")
_NUMBER = re.compile(rb"[-+]?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})([eE][-+]?\d\d?)?|nan|NaN")
# Whatever the wearer does, the median acceleration over seconds is this near to 1 g.
_LEAST_G, _MOST_G = 0.6, 1.7


class LineParser:
    def __init__(self) -> None:
        # The first line may have lost its start, and a number its sign or first digits.
        self._rest = b"?"

    def feed(self, data: bytes) -> list[Row]:
        *lines, self._rest = re.split(rb"[\r\n]", self._rest + data)
        if len(self._rest) > _MOST_LINE_BYTES:
            self._rest = b"?"
        rows = []
        for line in filter(lambda line: 0 < len(line) <= _MOST_LINE_BYTES, lines):
            cells = re.split(rb"\s*[,;]\s*|\s+", _LABEL.sub(b"", line).rstrip(b",; \t").lstrip())
            if all(map(_NUMBER.fullmatch, cells)):
                rows.append([float(cell) for cell in cells])
        return rows


class TextLines(SerialLink):
    def __init__(
        self, site: str, port: str, baud: int, columns: str | None = None, **units: str
    ) -> None:
        """`units` may hold acc_unit, gyr_unit and mag_unit."""
        super().__init__(site, "serial lines", port, baud)
        self._columns = None if columns is None else _parse_columns(columns)
        self._sizes = {key[:3]: parse_unit(unit, key[:3]).size for key, unit in units.items()}
        self._picked: list[int] = []
        self._scales = np.empty(0)
        self._time_column: int | None = None

    def new_parser(self) -> LineParser:
        return LineParser()

    def survey(self, rows: Floats, rate_hz: float) -> None:
        columns = self._columns or _usual_columns(rows)
        if len(columns) != rows.shape[1]:
            raise InputError(
                f"columns= names {len(columns)}, but lines hold {rows.shape[1]} numbers"
            )
        channels = tuple(channel for channel in _CHANNELS if f"{channel[0]}x" in columns)
        self._picked = [columns.index(name) for name in _NAMES if name in columns]
        self._time_column = columns.index(_TIME) if _TIME in columns else None
        sizes = {"mag": 1.0, **self._sizes, "acc": self._acc_size(rows[:, self._picked[:3]])}
        if "gyr" in channels and "gyr" not in sizes:
            raise InputError("the gyroscope's unit cannot be told; add ,gyr_unit=deg/s or rad/s")
        self._scales = np.repeat([sizes[channel] for channel in channels], 3)
        self.feeds = (Feed(channels, rate_hz),)

    def ticks(self, rows: Floats) -> Floats | None:
        return None if self._time_column is None else rows[:, self._time_column]

    def convert(self, rows: Floats) -> Floats:
        return rows[:, self._picked] * self._scales

    def _acc_size(self, acc: Floats) -> float:
        norm = float(np.median(np.nan_to_num(np.linalg.norm(acc, axis=1))))
        usual = [UNITS[name].size for name in ("g", "m/s^2", "mg")]
        for size in [self._sizes["acc"]] if "acc" in self._sizes else usual:
            if _LEAST_G < norm * size / GRAVITY_M_S2 < _MOST_G:
                return size
        raise InputError(
            f"acceleration is about {norm:.3g}, which is not gravity; add the right unit, such as "
            ",acc_unit=16384/g, or the right columns, such as ,columns=gx/gy/gz/ax/ay/az"
        )


def _parse_columns(text: str) -> list[str]:
    columns = text.lower().split("/")
    named = [name for name in columns if name != _SKIPPED]
    whole = {name for name in _NAMES if name[0] == "a" or f"{name[0]}x" in named}
    if set(named) - {_TIME} != whole or len(set(named)) < len(named):
        raise InputError(
            "columns= takes ax/ay/az, and may add gx/gy/gz, mx/my/mz, t for a time or counter and "
            f"- for a number to skip, in any order; not {text!r}"
        )
    return columns


def _usual_columns(rows: Floats) -> list[str]:
    width = rows.shape[1]
    timed = np.mean(np.diff(rows[:, 0]) > 0) > 0.9
    if width - timed not in (3, 6, 9):
        raise InputError(
            f"lines hold {width} numbers of unknown meaning; name them, as in ,columns=t/ax/ay/az/-"
        )
    return [_TIME, *_NAMES[: width - 1]] if timed else _NAMES[:width]
