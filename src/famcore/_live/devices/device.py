"""What the recorder needs of any source of samples."""

import re
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError
from famcore._io.binary.famrec import Feed
from famcore._io.source import Channel


class Samples(NamedTuple):
    feed: Feed
    time_s: Floats
    """From the start of the session."""
    values: Floats
    """(N, 3 * channels), in m/s², rad/s and µT."""


class Device(ABC):
    def __init__(self, site: str, name: str) -> None:
        self.site = site
        self.name = name
        self.feeds: tuple[Feed, ...] = ()
        """Known by the time of the first samples."""
        self.rate_hz: float | None = None
        """Of the accelerometer, once known."""
        self.doubts: dict[Channel, str] = {}
        """Channels that are stored, but neither classified nor sent, and why."""
        self.status = "starting"
        self.finished = False
        self.refused = False
        """It cannot work as it was given, and `status` says why."""

    @abstractmethod
    def take(self, until_s: float) -> list[Samples]:
        """The samples that are due by this time and were not taken before."""

    def turn_gyroscope(self, axes: str | None, likely_axes: str) -> Floats:
        """For boards on which the turn from gyroscope to accelerometer is unconfirmed."""
        if axes is None:
            self.doubts["gyr"] = (
                "the gyroscope's axes are unconfirmed for this device; record with gyr_axes= "
                "once you have checked them"
            )
        return axis_map(axes or likely_axes)


def printable(text: str) -> str:
    """Devices and servers name themselves, and must not be able to steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def axis_map(axes: str) -> Floats:
    """`values @ axis_map("+y-x+z")` has the given y as its x, and minus the given x as its y."""
    parts = re.findall(r"([+-]?)([xyz])", axes.lower())
    spelt = "".join(sign + axis for sign, axis in parts)
    if spelt != axes.lower() or sorted(axis for _, axis in parts) != ["x", "y", "z"]:
        raise InputError(f"gyr_axes must name each axis once, such as +y-x+z, not {axes!r}")
    matrix = np.zeros((3, 3))
    for column, (sign, axis) in enumerate(parts):
        matrix["xyz".index(axis), column] = -1 if sign == "-" else 1
    return matrix
