"""A bleak backend on bumble's virtual link, and SensorTags at its other end. No radio is used."""

import asyncio
import itertools
from dataclasses import dataclass, field

import bleak
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.device import Device, Peer
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink


def ti_uuid(number):
    return f"f000{number:04x}-0451-4000-b000-000000000000"


@dataclass
class Chip:
    """A service. It notifies payload(count) once `config` is written, by default once a second."""

    number: int
    config: bytes
    payload: object
    has_period: bool = True
    written: dict = field(default_factory=dict)
    sent: int = 0

    def service(self):
        def setting(offset):
            value = CharacteristicValue(write=lambda _, data: self.written.update({offset: data}))
            return _characteristic(self.number + offset, "WRITE", value)

        self.data = _characteristic(self.number + 1, "NOTIFY", b"")
        settings = [setting(2), setting(3)] if self.has_period else [setting(2)]
        return Service(ti_uuid(self.number), [self.data, *settings])

    async def notify(self, device):
        for tick in itertools.count():
            await asyncio.sleep(0.1)
            period = self.written.get(3, [100])[0]
            if self.written.get(2) == self.config and tick % (period // 10) == 0:
                payload = self.payload(self.sent)
                self.sent += 1
                await device.notify_subscribers(self.data, payload)


def _characteristic(number, kind, value):
    properties = Characteristic.Properties[kind]
    return Characteristic(ti_uuid(number), properties, "READABLE,WRITEABLE", value)


@dataclass
class Tag:
    address: str
    name: str
    chips: list
    connections: int = 0

    async def start(self, link):
        self._loop, self._device = asyncio.get_running_loop(), _device(link, self.address)
        self._device.add_services([chip.service() for chip in self.chips])
        self._device.on("connection", self._connected)
        await self._device.power_on()
        name = AdvertisingData([(AdvertisingData.COMPLETE_LOCAL_NAME, self.name.encode())])
        await self._device.start_advertising(
            auto_restart=True,
            advertising_data=bytes(name),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )
        self._tasks = [asyncio.create_task(chip.notify(self._device)) for chip in self.chips]

    def drop(self):
        asyncio.run_coroutine_threadsafe(self._connection.disconnect(), self._loop)

    def _connected(self, connection):
        self._connection, self.connections = connection, self.connections + 1
        for chip in self.chips:  # as the firmware does, when a link ends
            connection.on("disconnection", lambda _, chip=chip: chip.written.clear())


def _device(link, address):
    controller = Controller(address, link=link)
    return Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))


class Air:
    """Comes to life in the event loop that first uses bleak."""

    def __init__(self, tags):
        self._tags, self._central = tags, None

    async def central(self):
        if self._central is None:
            link = LocalLink()
            self._central = _device(link, "F0:00:00:00:00:00")
            await self._central.power_on()
            for tag in self._tags:
                await tag.start(link)
        return self._central


class Scanner(BaseBleakScanner):
    air = None

    def __init__(self, detection_callback, service_uuids, *_, **__):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        self._central = await self.air.central()
        self._central.on("advertisement", self._heard)
        await self._central.start_scanning(active=False)

    async def stop(self):
        self._central.remove_listener("advertisement", self._heard)
        await self._central.stop_scanning()

    def _heard(self, heard):
        name = heard.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        data = AdvertisementData(name, {}, {}, [], None, heard.rssi, ())
        address = heard.address.to_string(False)
        device = self.create_or_update_device(address, address, name, None, data)
        self.call_detection_callbacks(device, data)


class Client(BaseBleakClient):
    air = None
    is_connected, mtu_size = False, 23
    pair = unpair = stop_notify = None
    read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = None

    async def connect(self, pair, **_):
        self._connection = await (await self.air.central()).connect(Address(self.address))
        self._connection.on("disconnection", lambda _: setattr(self, "is_connected", False))
        self.is_connected, self.services = True, BleakGATTServiceCollection()
        for found in await Peer(self._connection).discover_services():
            service = BleakGATTService(found, found.handle, _text(found.uuid))
            self.services.add_service(service)
            for proxy in await found.discover_characteristics():
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        proxy, proxy.handle, _text(proxy.uuid), [], lambda: 20, service
                    )
                )

    async def disconnect(self):
        if self.is_connected:
            await self._connection.disconnect()

    async def write_gatt_char(self, characteristic, data, response):
        await characteristic.obj.write_value(bytes(data), response)

    async def start_notify(self, characteristic, callback, **_):
        await characteristic.obj.subscribe(lambda data: callback(bytearray(data)))


def _text(uuid):
    return bleak.uuids.normalize_uuid_str(uuid.to_hex_str("-"))


def install(monkeypatch, tags):
    air = Air(tags)
    for kind, backend in (("scanner", Scanner), ("client", Client)):
        monkeypatch.setattr(backend, "air", air)
        choice = f"get_platform_{kind}_backend_type"
        monkeypatch.setattr(bleak, choice, lambda backend=backend: (backend, "bumble"))
