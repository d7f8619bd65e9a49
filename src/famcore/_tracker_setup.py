"""Checks what a Tracker is asked to be: its rate, sensors, method and settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from famcore._checks import as_number
from famcore._errors import InputError
from famcore._published_settings import YangHsuSettings, ZhangSettings
from famcore._sensors import THIGH_SITES, TRUNK_SITES, Sensor
from famcore._settings import AdaptiveSettings

Settings: TypeAlias = AdaptiveSettings | ZhangSettings | YangHsuSettings

MIN_RATE_HZ, MAX_RATE_HZ = 8, 4000
# In the order of fam_method.
METHODS: dict[str, type[Settings]] = {
    "adaptive": AdaptiveSettings,
    "zhang": ZhangSettings,
    "yang_hsu": YangHsuSettings,
}


@dataclass(frozen=True)
class Setup:
    rate_hz: float
    sensors: tuple[Sensor, ...]
    method: str
    settings: Settings

    @property
    def has_trunk(self) -> bool:
        return any(sensor.site in TRUNK_SITES for sensor in self.sensors)


def segment_of(sensor: Sensor) -> int:
    """Its fam_segment."""
    return 0 if sensor.site in TRUNK_SITES else 1 + THIGH_SITES.index(sensor.site)


def check_setup(
    rate: float,
    sensors: Sensor | str | Iterable[Sensor | str],
    method: str,
    settings: Settings | None,
) -> Setup:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {method!r}; use one of {', '.join(METHODS)}")
    wanted = METHODS[method]
    if not (settings is None or isinstance(settings, wanted)):
        raise InputError(
            f"method {method!r} takes famcore.{wanted.__name__}, not {type(settings).__name__}"
        )
    rate_hz = as_number(rate, "rate in Hz", MIN_RATE_HZ, MAX_RATE_HZ)
    setup = Setup(rate_hz, _check_sensors(sensors), method, settings or wanted())
    if method == "yang_hsu" and not setup.has_trunk:
        raise InputError("method 'yang_hsu' needs a trunk sensor; use 'adaptive' for thighs alone")
    return setup


def _check_sensors(given: Sensor | str | Iterable[Sensor | str]) -> tuple[Sensor, ...]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    sensors = tuple(each if isinstance(each, Sensor) else Sensor(each) for each in listed)
    if isinstance(given, set | frozenset) and len(sensors) > 1:
        raise InputError("sensors is a set, which has no order; list them as the samples come")
    if not sensors:
        raise InputError("sensors is empty; name at least one site, such as 'waist'")
    if len(set(map(segment_of, sensors))) < len(sensors):
        raise InputError(
            f"too many sensors ({', '.join(sensor.site for sensor in sensors)}); use at most one "
            f"on the trunk ({', '.join(TRUNK_SITES)}) and one on each thigh"
        )
    return sensors
