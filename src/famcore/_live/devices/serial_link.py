"""Any device that sends rows of numbers down a serial port."""

import asyncio
from abc import abstractmethod
from typing import Protocol

import numpy as np
import serial

from famcore._checks import Floats
from famcore._live.devices.link import Host, Link

SURVEY_S = 2.0
"""The first rows wait this long, while their rate and layout are worked out."""
_READ_TIMEOUT_S = 0.1
_LEAST_RATE_HZ = 2
# A counter that jumps further than this has wrapped or was garbled.
_LONGEST_STEP_S = 1.0

Row = list[float]


class Parser(Protocol):
    def feed(self, data: bytes) -> list[Row]:
        """The rows that these bytes complete."""


class SerialLink(Link):
    greeting = b""

    def __init__(self, site: str, name: str, port: str, baud: int) -> None:
        super().__init__(site, name)
        self._port, self._baud = port, baud
        self._waiting: list[tuple[float, list[Row]]] = []
        self._width = 0
        self._s_per_tick = 0.0
        self._last_tick = np.nan

    @abstractmethod
    def new_parser(self) -> Parser: ...

    @abstractmethod
    def survey(self, rows: Floats, rate_hz: float) -> None:
        """Sets `feeds` from the first rows, or raises InputError."""

    @abstractmethod
    def convert(self, rows: Floats) -> Floats:
        """The values of the only feed."""

    @abstractmethod
    def ticks(self, rows: Floats) -> Floats | None:
        """The device's own counter or clock, in any unit."""

    async def stream(self, host: Host) -> None:
        def read(port: serial.Serial) -> tuple[bytes, float]:
            data = port.read(1)
            return data + port.read(port.in_waiting), host.now_s()

        # A Bluetooth serial port can take many seconds to open.
        with await asyncio.to_thread(self._open) as port:
            parser, connected_s = self.new_parser(), host.now_s()
            self._waiting.clear()
            hint = ""
            while True:
                data, arrival_s = await asyncio.to_thread(read, port)
                if data:
                    hint = "; other bytes came, so check baud= and the kind of device"
                self.receive(arrival_s, parser.feed(data))
                since_s = self._waiting[0][0] if self._waiting else connected_s
                self.check_silence(since_s, arrival_s, "" if self.feeds else hint)

    def _open(self) -> serial.Serial:
        port = serial.Serial(self._port, self._baud, timeout=_READ_TIMEOUT_S, exclusive=True)
        port.write(self.greeting)
        return port

    def receive(self, arrival_s: float, rows: list[Row]) -> None:
        if not rows:
            return
        self._waiting.append((arrival_s, rows))
        if not self.feeds:
            if arrival_s - self._waiting[0][0] >= SURVEY_S:
                self._finish_survey()
            if not self.feeds:
                return
        for arrival_s, rows in self._waiting:
            if len(table := self._table(rows)):
                self.arrived(self.feeds[0], arrival_s, self.convert(table), self._steps_s(table))
        self._waiting.clear()

    def _table(self, rows: list[Row]) -> Floats:
        """A row of another width is a message or was garbled."""
        return np.array([row for row in rows if len(row) == self._width]).reshape(-1, self._width)

    def _finish_survey(self) -> None:
        (first_s, first_rows), last_s = self._waiting[0], self._waiting[-1][0]
        rows = [row for _, rows in self._waiting for row in rows]
        self._width = int(np.bincount([len(row) for row in rows]).argmax())
        table = self._table(rows)
        # The rows of the first read may have waited for any time.
        rate_hz = (len(table) - len(self._table(first_rows))) / (last_s - first_s)
        if rate_hz < _LEAST_RATE_HZ:  # numbers in a start-up message, most likely
            del self._waiting[:-1]
            return
        self.survey(table, rate_hz)
        self.rate_hz = rate_hz
        if (ticks := self.ticks(table)) is not None:
            steps = np.diff(ticks)
            usual = steps[(steps >= 0) & (steps <= 3 * np.median(steps))]
            self._s_per_tick = 1 / (rate_hz * usual.mean()) if usual.sum() > 0 else 0.0

    def _steps_s(self, table: Floats) -> Floats | None:
        if (ticks := self.ticks(table)) is None:
            return None
        steps_s = np.diff(ticks, prepend=self._last_tick) * self._s_per_tick
        self._last_tick = ticks[-1]
        return np.where(
            (steps_s > 0) & (steps_s < _LONGEST_STEP_S), steps_s, 1 / self.feeds[0].rate_hz
        )
