"""famcore.Tracker: everything but update(), which is compiled so that no Python runs for it."""

from collections.abc import Iterable
from dataclasses import asdict, astuple
from typing import Any, Literal, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from famcore._checks import Floats, as_floats, as_number
from famcore._core.state import seal, unseal
from famcore._core.tracker import MAX_GAP_S, Core
from famcore._errors import InputError, warn
from famcore._events import Activity
from famcore._provenance import FallDetection, Provenance
from famcore._records import ACTIVITIES, Records
from famcore._sensors import Sensor, axis_vector
from famcore._settings import AdaptiveSettings
from famcore._timeline import Timeline
from famcore._tracker_setup import METHODS, Settings, Setup, check_setup, segment_of

_FULL_FALL_RATE_HZ = 20
_SLOW_RATE = "fall detection is reduced: at {:.3g} Hz impacts are blurred; use 20 Hz or more"
_ZHANG_WITHOUT_THIGH = (
    "method 'zhang' cannot name standing or sitting without a thigh sensor; use 'adaptive'"
)

# By the bits of fam_doubt.
_NARROW_RANGE = 16
_DOUBTS = {
    1: "the acceleration looks like g, not m/s²; multiply it by 9.80665",
    2: "the acceleration is far too large for m/s²; if it is in mg or counts, convert it",
    4: "the angular rate looks like deg/s, not rad/s; multiply it by pi / 180",
    8: "the wearer seems to be upright while a sensor's `up` axis is not; check its mounting",
    _NARROW_RANGE: "fall detection is reduced: the trunk sensor clips below 2 g; widen its range",
    32: "the time stamps keep leaping or running backward; give them in seconds, oldest first",
}


class Mounting(NamedTuple):
    """Unit vectors in a sensor's axes, and the seconds of walking that they rest on."""

    up: Floats | None
    forward: Floats | None
    walking_s: float = 0.0


class Tracker(Core):
    """Turns samples from a trunk sensor, thigh sensors or both into events, as they arrive.

    `rate` is 8 to 4,000 Hz. Each of `sensors` is a Sensor, or a bare site whose mounting is
    learnt. `method` is "adaptive", "zhang" or "yang_hsu", and `settings` its thresholds.
    """

    __module__ = "famcore"

    def __init__(
        self,
        rate: float,
        sensors: Sensor | str | Iterable[Sensor | str],
        method: str = "adaptive",
        *,
        settings: Settings | None = None,
    ) -> None:
        self._begin(check_setup(rate, sensors, method, settings))
        for message in self._provenance.warnings:
            warn(message)

    def _begin(self, setup: Setup) -> None:
        adaptive = setup.settings if setup.method == "adaptive" else AdaptiveSettings()
        sensors = [
            (segment_of(sensor), _vector(sensor.up), _vector(sensor.forward))
            for sensor in setup.sensors
        ]
        self._start(
            setup.rate_hz,
            sensors,
            np.array(astuple(adaptive), float),
            list(METHODS).index(setup.method),
            np.array(astuple(setup.settings), float),
        )
        self._setup = setup
        self._provenance = _describe(setup, 0)

    @property
    def rate(self) -> float:
        """Samples a second."""
        return self._setup.rate_hz

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        """As given, in the order of the samples and of `tilt_deg`."""
        return self._setup.sensors

    @property
    def activity(self) -> Activity:
        """The best guess now. The Epoch for this moment, a few seconds later, is better."""
        return self._activity()

    @property
    def tilt_deg(self) -> tuple[float, ...]:
        """Each sensor's angle from upright: positive for a trunk leaning forward or a thigh raised.

        It is NaN while `up` is unknown, and has no sign while `forward` is.
        """
        return self._tilt_deg()

    def update_many(
        self, acc: ArrayLike, gyr: ArrayLike | None = None, *, time: ArrayLike | None = None
    ) -> Timeline:
        """Take frames, (N, sensors, 3) or (N, 3) for one sensor, and return the final events."""
        sensors = len(self.sensors)
        acc_frames = _as_frames(acc, "acc", sensors)
        gyr_frames = None if gyr is None else _as_frames(gyr, "gyr", sensors)
        stamps = None if time is None else as_floats(time, "time")
        count = len(acc_frames)
        if gyr_frames is not None and len(gyr_frames) != count:
            raise InputError(f"gyr has {len(gyr_frames)} samples where acc has {count}")
        if stamps is not None and stamps.shape != (count,):
            raise InputError(f"time must have shape ({count},), not {stamps.shape}")
        return self._timeline(self._update_many(acc_frames, gyr_frames, stamps))

    def skip(self, seconds: float) -> Timeline:
        """Mark a gap of up to 31 days, and return the events that it makes final."""
        return self._timeline(self._skip(as_number(seconds, "seconds", 0, MAX_GAP_S) * self.rate))

    def flush(self) -> Timeline:
        """End the stream, and return the events that were still pending."""
        return self._timeline(self._flush())

    def reset(self) -> None:
        """Start a new stream at time 0, and forget all that was learnt."""
        self._begin(self._setup)

    def calibrate(self, pose: Literal["standing", "wall"] = "standing") -> None:
        """Say that the wearer is standing still, or that the sensors are held against a wall.

        It uses the last second of samples, or the next if there has been none.
        """
        if not isinstance(pose, str) or pose not in ("standing", "wall"):
            raise InputError(f"pose must be 'standing' or 'wall', not {pose!r}")
        self._calibrate(pose == "wall")

    def _timeline(self, records: Records) -> Timeline:
        return Timeline._of(records, self._provenance)

    def _warn_of(self, doubts: int) -> None:
        self._provenance = _describe(self._setup, self._doubts())
        for bit, message in _DOUBTS.items():
            if doubts & bit:
                warn(message)

    def _mounting(self) -> tuple[Mounting, ...]:
        return tuple(Mounting(*self._get_mounting(i)) for i in range(len(self.sensors)))

    def _remount(self, sensor: int, mounting: Mounting) -> None:
        self._set_mounting(sensor, *mounting)

    def _assume(self, posture: Activity) -> None:
        """Carry on from a posture that an earlier stream ended in."""
        if posture in (Activity.STANDING, Activity.SITTING, Activity.LYING):
            self._assume_code(ACTIVITIES.index(posture))

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        twin._begin(self._setup)
        twin._resume(self._state())
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._state()
        stamped = len(state) == self._state_bytes(True)
        sealed = seal("Tracker", _fingerprint(self._setup) + state)
        return _blank, (type(self),), (self.__dict__, stamped, sealed)

    def __setstate__(self, pickled: object) -> None:
        match pickled:
            case ({"_setup": Setup() as setup} as attributes, bool(stamped), sealed):
                setup = check_setup(setup.rate_hz, setup.sensors, setup.method, setup.settings)
            case _:
                raise InputError("this is not a pickled Tracker of this version of famcore")
        probe = _blank(Tracker)
        probe._begin(setup)
        expected = _fingerprint(setup)
        state = unseal("Tracker", sealed, len(expected) + probe._state_bytes(stamped))
        if not state.startswith(expected):
            raise InputError("this pickled Tracker holds the state of another; make a new one")
        self._begin(setup)
        self._resume(state.removeprefix(expected))
        vars(self).update(cast("dict[str, object]", attributes))

    def __repr__(self) -> str:
        sites = ", ".join(sensor.site for sensor in self.sensors)
        return f"<Tracker of {sites} at {self.rate:.6g} Hz, method {self._setup.method}>"


def _blank(kind: type[Tracker]) -> Tracker:
    return kind.__new__(kind)


def _fingerprint(setup: Setup) -> bytes:
    return repr(setup).encode()


def _vector(axis: str | None) -> Floats | None:
    return None if axis is None else axis_vector(axis)


def _describe(setup: Setup, doubts: int) -> Provenance:
    slow = setup.has_trunk and setup.rate_hz < 0.95 * _FULL_FALL_RATE_HZ  # clocks run a little slow
    warnings = [_SLOW_RATE.format(setup.rate_hz)] if slow else []
    if setup.method == "zhang" and setup.has_trunk and len(setup.sensors) == 1:
        warnings.append(_ZHANG_WITHOUT_THIGH)
    detection: FallDetection = "reduced" if slow or doubts & _NARROW_RANGE else "full"
    return Provenance(
        sensors=setup.sensors,
        method=setup.method,
        settings=asdict(setup.settings),
        rate_hz=setup.rate_hz,
        fall_detection=detection if setup.has_trunk else "absent",
        warnings=(*warnings, *(message for bit, message in _DOUBTS.items() if doubts & bit)),
    )


def _as_frames(values: Any, name: str, sensors: int) -> NDArray[np.floating[Any]]:
    is_single = type(values) is np.ndarray and values.dtype == np.float32
    array = np.require(values, None, ["C", "A"]) if is_single else as_floats(values, name)
    if array.shape[1:] == (sensors, 3) or array.shape == (0,):
        return array
    if sensors == 1 and array.shape[1:] == (3,):
        return array
    # A table has a column for each axis of each sensor.
    if hasattr(values, "columns") and array.shape[1:] == (3 * sensors,):
        return array
    wanted = "(N, 3)" if sensors == 1 else f"(N, {sensors}, 3), for {sensors} sensors"
    raise InputError(f"{name} must have shape {wanted}, not {array.shape}")
