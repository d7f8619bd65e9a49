"""A body of three links, trunk and two thighs, that meet at the pelvis."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import expit

from famcore._checks import Floats
from famcore.simulate._signals import compose

Pose: TypeAlias = Mapping[str, float]
Ease: TypeAlias = Callable[[Floats], Floats]

# The pelvis is placed in metres. Then, in degrees, the whole body turns to `heading`, tips back by
# `recline`, and rolls about its own long axis by `twist`. The trunk bends forward and sideways from
# there, and each thigh is raised.
JOINTS = (
    *("east", "north", "height"),
    *("heading", "recline", "twist"),
    *("trunk", "side_bend", "left_thigh", "right_thigh"),
)

# Forward, left and up from the middle of the hips, when standing.
_SITE_OFFSET_M = {
    "chest": (0.10, 0.0, 0.38),
    "back": (-0.09, 0.0, 0.12),
    "waist": (0.10, 0.0, 0.10),
    "left_thigh": (0.07, 0.09, -0.22),
    "right_thigh": (0.07, -0.09, -0.22),
}


def minimum_jerk(progress: Floats) -> Floats:
    """How people make a deliberate movement: 0 to 1 with no speed or force at either end."""
    part = np.clip(progress, 0, 1)
    return part**3 * (10 - 15 * part + 6 * part**2)


def collision(impact_share: float) -> Ease:
    """Gathers speed all the way, and loses it in the last `impact_share` of the time."""
    grid = np.linspace(0, 1, 4001)
    speed = grid**1.5 * expit((1 - impact_share - grid) * 8 / impact_share)
    distance = np.cumsum(speed)
    return lambda progress: np.interp(progress, grid, distance / distance[-1])


class Body:
    """Each joint's course over time: the sum of overlapping smooth moves and of oscillations."""

    def __init__(self, rate: float, samples: int, pose: Pose) -> None:
        self.time = np.arange(samples) / rate
        self.pose = dict.fromkeys(JOINTS, 0.0) | dict(pose)
        """Where the moves so far end."""
        self._increments = {joint: np.zeros(samples) for joint in JOINTS}
        for joint, value in pose.items():
            self._increments[joint][0] = value

    def span(self, start: float, end: float) -> slice:
        """The samples from start to end, and the first one after."""
        first, last = np.searchsorted(self.time, (start, end))
        return slice(first, last + 1)

    def add(self, span: slice, **courses: Floats) -> None:
        """Adds a course that starts at zero to each joint, which then keeps the last value."""
        for joint, course in courses.items():
            self._increments[joint][span] += np.diff(course, prepend=0)
            self.pose[joint] += course[-1] if len(course) else 0

    def move(self, start: float, end: float, target: Pose, ease: Ease = minimum_jerk) -> None:
        span = self.span(start, end)
        eased = ease((self.time[span] - start) / (end - start))
        self.add(span, **{joint: (to - self.pose[joint]) * eased for joint, to in target.items()})

    def ahead(
        self, forward_m: Floats | float, left_m: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """East and north of a step relative to the way that the upright body faces."""
        facing = np.radians(self.pose["heading"] + self.pose["twist"])
        cos, sin = np.cos(facing), np.sin(facing)
        return cos * forward_m - sin * left_m, sin * forward_m + cos * left_m

    def shifted(self, forward_m: float, left_m: float = 0.0) -> Pose:
        east, north = self.ahead(forward_m, left_m)
        return {"east": self.pose["east"] + float(east), "north": self.pose["north"] + float(north)}

    def path_of(self, site: str) -> tuple[Rotation, Floats]:
        """A site's orientation (x forward, y left, z up when standing) and position."""

        def course(joint: str) -> Floats:
            return np.cumsum(self._increments[joint])

        def turn(joint: str, axis: int, sign: int = 1) -> Rotation:
            half = sign * np.radians(course(joint)) / 2
            quaternions = np.zeros((len(half), 4))
            quaternions[:, axis], quaternions[:, 3] = np.sin(half), np.cos(half)
            return Rotation.from_quat(quaternions)

        link = turn(site, 1, -1) if site in JOINTS else turn("trunk", 1)
        pelvis = (turn("heading", 2), turn("recline", 1, -1), turn("twist", 2))
        orientation = compose(*pelvis, turn("side_bend", 0), link)
        origin = np.column_stack([course("east"), course("north"), course("height")])
        return orientation, origin + orientation.apply(_SITE_OFFSET_M[site])
