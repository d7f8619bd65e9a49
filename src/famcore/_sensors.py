"""Where a sensor is worn, and which way round."""

from dataclasses import dataclass

import numpy as np

from famcore._checks import Floats
from famcore._errors import InputError

TRUNK_SITES = ("chest", "back", "waist")
THIGH_SITES = ("left_thigh", "right_thigh")
TRACKED_SITES = TRUNK_SITES + THIGH_SITES
LIMB_PARTS = ("wrist", "knee", "ankle", "foot")
LIMB_SITES = tuple(f"{side}_{part}" for part in LIMB_PARTS for side in ("left", "right"))
AXES = ("+x", "-x", "+y", "-y", "+z", "-z")


@dataclass(frozen=True)
class Sensor:
    """A sensor on the trunk or a thigh.

    `up` and `forward` name the sensor axis nearest to each direction when the wearer stands,
    such as "-x". One that is None is learnt from the data.
    """

    __module__ = "famcore"

    site: str
    up: str | None = None
    forward: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.site, str) or self.site not in TRACKED_SITES:
            raise InputError(f"unknown site {self.site!r}; use one of {', '.join(TRACKED_SITES)}")
        object.__setattr__(self, "up", parse_axis(self.up, "up"))
        object.__setattr__(self, "forward", parse_axis(self.forward, "forward"))
        if self.up and self.forward and self.up[1] == self.forward[1]:
            raise InputError(
                f"up ({self.up}) and forward ({self.forward}) of {self.site} must be different axes"
            )


def parse_axis(axis: object, name: str) -> str | None:
    """The axis with its sign, as in AXES."""
    if axis is None:
        return None
    if isinstance(axis, np.ndarray) and axis.ndim == 0:  # as np.load gives text
        axis = axis.item()
    if isinstance(axis, str):
        text = axis.strip().lower()
        for spelling in (text, f"+{text}"):
            if spelling in AXES:
                return spelling
    raise InputError(f"{name} must be one of {', '.join(AXES)} or None, not {axis!r}")


def axis_vector(axis: str) -> Floats:
    vector = np.zeros(3)
    vector["xyz".index(axis[1])] = 1.0 if axis[0] == "+" else -1.0
    return vector


def nearest_axis(vector: Floats) -> str:
    index = int(np.argmax(np.abs(vector)))
    return ("+" if vector[index] > 0 else "-") + "xyz"[index]
