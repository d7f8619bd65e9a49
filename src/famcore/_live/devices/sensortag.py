"""TI's CC2541 and CC2650 SensorTags, over Bluetooth."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack
from typing import NamedTuple

import numpy as np
from bleak import BleakClient, BleakScanner

from famcore._checks import GRAVITY_M_S2, Floats
from famcore._errors import InputError
from famcore._io.binary.famrec import Feed
from famcore._live.devices import sensortag_payloads as payloads
from famcore._live.devices.device import axis_map
from famcore._live.devices.link import Host, Link

RATE_HZ = 10.0
"""The most that the stock firmware allows."""
SCAN_S = 4.0
_CONNECTING_S = 30.0
_PARTING_S = 10.0
_PERIOD = bytes([round(100 / RATE_HZ)])
_WATCH_S = 0.1
_SAMPLES_FOR_SCALE = 10
_LIKELY_GYR_AXES = "+y-x+z"

_MOVEMENT, _ACCELEROMETER, _MAGNETOMETER, _GYROSCOPE = 0xAA80, 0xAA10, 0xAA30, 0xAA50
_AT_DATA, _AT_CONFIG, _AT_PERIOD = 1, 2, 3
_ALL_ON_AT_8_G, _ON, _THREE_AXES_ON = b"\x7f\x02", b"\x01", b"\x07"


def uuid(number: int) -> str:
    return f"f000{number:04x}-0451-4000-b000-000000000000"


class _Service(NamedTuple):
    number: int
    config: bytes
    receive: Callable[[float, bytes], None]


class SensorTag(Link):
    def __init__(self, site: str, address: str, gyr_axes: str | None = None) -> None:
        super().__init__(site, "TI SensorTag")
        if gyr_axes is not None:
            axis_map(gyr_axes)  # refused now, not after connecting
        self.rate_hz = RATE_HZ
        self._address, self._gyr_axes = address, gyr_axes
        self._unscaled: list[tuple[float, Floats]] = []
        self._counts_per_g: float | None = None
        self._other_feeds: tuple[Feed, ...] = ()

    async def stream(self, host: Host) -> None:
        async with AsyncExitStack() as stack:
            async with host.radio, asyncio.timeout(SCAN_S + _CONNECTING_S):
                found = await BleakScanner.find_device_by_address(self._address, SCAN_S)
                if found is None:
                    raise ConnectionError("not in range or asleep; press its side button")
                client = BleakClient(found)
                await client.connect()
                # One that hangs would keep the tag from ever being connected again.
                stack.push_async_callback(lambda: asyncio.wait_for(client.disconnect(), _PARTING_S))
            # The tag forgets its settings whenever a connection ends.
            async with asyncio.timeout(_CONNECTING_S):
                for service in self._identify(client):
                    await self._switch_on(client, service, host)
            connected_s = host.now_s()
            while client.is_connected:
                self.check_silence(connected_s, host.now_s())
                await asyncio.sleep(_WATCH_S)
        raise ConnectionError("the connection dropped")

    @staticmethod
    async def _switch_on(client: BleakClient, service: _Service, host: Host) -> None:
        number, config, receive = service
        await client.start_notify(
            uuid(number + _AT_DATA), lambda _, payload: receive(host.now_s(), bytes(payload))
        )
        await client.write_gatt_char(uuid(number + _AT_PERIOD), _PERIOD, response=True)
        await client.write_gatt_char(uuid(number + _AT_CONFIG), config, response=True)

    def _identify(self, client: BleakClient) -> list[_Service]:
        def has_period(service: int) -> bool:
            return client.services.get_characteristic(uuid(service + _AT_PERIOD)) is not None

        if has_period(_MOVEMENT):
            self.name = "TI SensorTag CC2650"
            self.feeds = (Feed(("acc", "gyr", "mag"), RATE_HZ, 8 * GRAVITY_M_S2),)
            receive = self._receiver(self.feeds[0], payloads.cc2650_movement)
            return [_Service(_MOVEMENT, _ALL_ON_AT_8_G, receive)]
        if not has_period(_ACCELEROMETER):
            raise InputError(f"{self._address} is no SensorTag; famcore record --scan lists them")
        self.name = "TI SensorTag CC2541"
        services = [_Service(_ACCELEROMETER, _ON, self._receive_acceleration)]
        self._other_feeds = ()
        # The older firmware cannot speed its gyroscope up, and it is of no use that slow.
        if has_period(_GYROSCOPE):
            feed = Feed(("gyr",), RATE_HZ)
            turn = self.turn_gyroscope(self._gyr_axes, _LIKELY_GYR_AXES)
            receive = self._receiver(feed, payloads.cc2541_angular_rate, turn)
            services.append(_Service(_GYROSCOPE, _THREE_AXES_ON, receive))
            self._other_feeds += (feed,)
        if has_period(_MAGNETOMETER):
            feed = Feed(("mag",), RATE_HZ)
            receive = self._receiver(feed, payloads.cc2541_magnetic_field)
            services.append(_Service(_MAGNETOMETER, _ON, receive))
            self._other_feeds += (feed,)
        return services

    def _receiver(
        self, feed: Feed, decode: Callable[[bytes], Floats | None], turn: Floats | None = None
    ) -> Callable[[float, bytes], None]:
        def receive(arrival_s: float, payload: bytes) -> None:
            if feed in self.feeds and (values := decode(payload)) is not None:
                self.arrived(feed, arrival_s, (values if turn is None else values @ turn)[None])

        return receive

    def _receive_acceleration(self, arrival_s: float, payload: bytes) -> None:
        """A CC2541's first samples wait until there are enough of them to show its scale."""
        if (counts := payloads.cc2541_acceleration_counts(payload)) is None:
            return
        self._unscaled.append((arrival_s, counts))
        if self._counts_per_g is None:
            if len(self._unscaled) < _SAMPLES_FOR_SCALE:
                return
            seen = np.array([counts for _, counts in self._unscaled])
            self._counts_per_g = payloads.cc2541_counts_per_g(len(payload), seen)
            range_g = 2 if self._counts_per_g == 64 else 8
            self.feeds = (Feed(("acc",), RATE_HZ, range_g * GRAVITY_M_S2), *self._other_feeds)
        for arrival_s, counts in self._unscaled:
            self.arrived(self.feeds[0], arrival_s, counts[None] * GRAVITY_M_S2 / self._counts_per_g)
        self._unscaled.clear()
