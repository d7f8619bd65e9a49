"""Sensors on a person who follows a script."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.spatial.transform import Rotation

from famcore._checks import Floats, as_number, as_positive
from famcore._errors import InputError
from famcore._events import Transition
from famcore._recording import Recording
from famcore._sensors import Sensor, axis_vector
from famcore.simulate._actions import ACTIONS, Label, Performer
from famcore.simulate._rhythms import RHYTHMS
from famcore.simulate._signals import (
    TYPICAL_ERRORS,
    SensorErrors,
    compose,
    generator,
    inertial_signals,
)

Line: TypeAlias = tuple[str, float] | tuple[str, float, float]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Simulation:
    """Simulated signals and the truth behind them. Times are seconds from the first sample."""

    __module__ = "famcore.simulate"

    rate: float
    sensors: tuple[Sensor, ...]
    """With `up` and `forward` filled in."""
    acc: Floats
    """(N, sensors, 3), like `gyr`."""
    gyr: Floats
    labels: tuple[Label, ...]
    """(start, end, activity), covering the whole time."""
    transitions: tuple[Transition, ...]
    steps: Floats
    """The time of each foot strike."""
    falls: Floats
    """The time of each impact."""

    @property
    def recordings(self) -> dict[str, Recording]:
        """A Recording for each site, as `famcore.analyze` takes them."""
        return {
            sensor.site: Recording(self.rate, self.acc[:, index], self.gyr[:, index])
            for index, sensor in enumerate(self.sensors)
        }

    def __repr__(self) -> str:
        sites = ", ".join(sensor.site for sensor in self.sensors)
        return f"<Simulation of {sites}: {len(self.acc) / self.rate:g} s at {self.rate:g} Hz>"


def wearer(
    script: Iterable[Line],
    sites: Iterable[str | Sensor] = ("waist",),
    rate: float = 50,
    *,
    errors: SensorErrors | None = TYPICAL_ERRORS,
    mounting_error_deg: float = 3.0,
    seed: int = 0,
) -> Simulation:
    """Simulate a person who follows `script`, a list of (action, seconds).

    An action's seconds include the transition into it. Walking, running and cycling take an
    optional third value: steps, or pedal strokes, a second. docs/simulation.md lists the actions.

    A site is a name, mounted with +y up and +z forward, or a Sensor. Each sits askew by
    `mounting_error_deg`, about a random axis. `errors=None` gives perfect sensors.
    """
    rate = as_number(rate, "rate", 8, 4000)
    askew_rad = np.radians(as_number(mounting_error_deg, "mounting_error_deg", 0, 180))
    if isinstance(script, str) or not isinstance(script, Iterable):
        raise InputError(f"script must be a list of (action, seconds), not {script!r}")
    lines = [_parse(line) for line in script]
    listed = sites if isinstance(sites, Iterable) and not isinstance(sites, str) else [sites]
    sensors = tuple(map(_mounted, listed))
    if not sensors or len({sensor.site for sensor in sensors}) < len(sensors):
        raise InputError("sites must name at least one site, and each only once")
    ends = np.cumsum([seconds for _, seconds, _ in lines]).tolist()
    if not ends or round(ends[-1] * rate) < 3:
        raise InputError("the script must last at least three samples")

    random = generator(seed)
    performer = Performer(rate, round(ends[-1] * rate), lines[0][0], random)
    for (name, _, step_hz), start, end in zip(lines, [0.0, *ends], ends, strict=False):
        performer.perform(name, start, end, step_hz)

    signals = []
    for sensor in sensors:
        orientation, position = performer.body.path_of(sensor.site)
        axis = random.normal(size=3)
        mounting = Rotation.from_rotvec(askew_rad * axis / np.linalg.norm(axis)) * _to_body(sensor)
        orientation = compose(orientation, mounting)
        signals.append(inertial_signals(rate, orientation, position, errors, random))
    return Simulation(
        rate=rate,
        sensors=sensors,
        acc=np.stack([acc for acc, _ in signals], axis=1),
        gyr=np.stack([gyr for _, gyr in signals], axis=1),
        labels=tuple(performer.labels),
        transitions=tuple(performer.transitions),
        steps=np.array(performer.steps),
        falls=np.array(performer.falls),
    )


def _parse(line: Line) -> tuple[str, float, float | None]:
    if not isinstance(line, tuple | list) or len(line) not in (2, 3):
        raise InputError(f"each line of a script must be (action, seconds), not {line!r}")
    name, seconds, *pace = line
    if not isinstance(name, str) or name not in ACTIONS:
        raise InputError(f"unknown action {name!r}; use one of {', '.join(ACTIONS)}")
    if pace and name not in RHYTHMS:
        raise InputError(f"{name} takes no step frequency; only {', '.join(RHYTHMS)} do")
    step_hz = as_number(pace[0], f"the step frequency of {name} (Hz)", 0.3, 4) if pace else None
    return name, as_positive(seconds, f"the duration of {name}"), step_hz


def _mounted(site: str | Sensor) -> Sensor:
    given = site if isinstance(site, Sensor) else Sensor(site)
    up = given.up or ("+x" if given.forward in ("+y", "-y") else "+y")
    return Sensor(given.site, up, given.forward or ("+x" if up[1] == "z" else "+z"))


def _to_body(sensor: Sensor) -> Rotation:
    up, forward = axis_vector(str(sensor.up)), axis_vector(str(sensor.forward))
    return Rotation.from_matrix([forward, np.cross(up, forward), up])
