"""Finds the devices that `famcore record` could be given."""

import asyncio

from bleak import BleakScanner
from serial.tools import list_ports

from famcore._errors import warn
from famcore._live.devices import sensortag

_TAG_NAMES = ("sensortag", "ti ble sensor tag")


def scan() -> list[tuple[str, str]]:
    """Each device as it is written on the command line, and a description."""
    ports = [(f"serial:{port.device}", port.description) for port in sorted(list_ports.comports())]
    return [*_sensortags(), *ports]


def _sensortags() -> list[tuple[str, str]]:
    try:
        seen = asyncio.run(BleakScanner.discover(sensortag.SCAN_S, return_adv=True))
    except Exception as error:  # each platform's driver has errors of its own
        warn(f"Bluetooth could not be searched; is it on? ({str(error) or type(error).__name__})")
        return []
    tags = []
    # By name, because a CC2541 advertises no service. The nearest comes first.
    for device, advertised in sorted(seen.values(), key=lambda pair: -pair[1].rssi):
        name = advertised.local_name or device.name or ""
        if any(known in name.lower() for known in _TAG_NAMES):
            tags.append((f"sensortag:{device.address}", f"{name}, {advertised.rssi} dBm"))
    return tags
