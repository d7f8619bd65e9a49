"""Turns SITE=KIND:TARGET,OPTION=VALUE arguments into devices."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from famcore._checks import as_number
from famcore._errors import InputError
from famcore._live.devices import replay
from famcore._live.devices.device import Device
from famcore._live.devices.sensortag import SensorTag
from famcore._live.devices.sparkfun import SparkFun
from famcore._live.devices.text_lines import TextLines
from famcore._sensors import LIMB_SITES, TRACKED_SITES, TRUNK_SITES, Sensor

MAX_DEVICES = 6
_USUAL_BAUD = 115_200
_SIMULATED_RATE_HZ = 50
_UNIT_OPTIONS = ("acc_unit", "gyr_unit", "mag_unit")
_OPTIONS = {
    "sensortag": ("gyr_axes",),
    "sparkfun": ("baud", "gyr_axes"),
    "serial": ("baud", "columns", *_UNIT_OPTIONS),
    "replay": ("rate", "time_unit", *_UNIT_OPTIONS),
    "simulate": (),
}
_FORMS = "sensortag:ADDRESS, sparkfun:PORT, serial:PORT, replay:FILE or simulate:SCRIPT"


class _Spec(NamedTuple):
    site: str
    kind: str
    target: str
    options: dict[str, Any]


def open_devices(
    arguments: Sequence[str], mounts: Mapping[str, Sensor]
) -> tuple[list[Device], list[Sensor]]:
    """The devices, not yet connected, and the mountings of those that are classified."""
    specs = [_parse(argument) for argument in arguments]
    _check_together(specs, mounts)
    sensors = {s.site: mounts.get(s.site, Sensor(s.site)) for s in specs if s.site in TRACKED_SITES}
    devices = {spec.site: _open(spec) for spec in specs if spec.kind != "simulate"}
    wearers = defaultdict(list)
    for spec in specs:
        if spec.kind == "simulate":
            wearers[spec.target].append(sensors[spec.site])
    for script, worn in wearers.items():
        for sensor, device in replay.simulate(script, worn, _SIMULATED_RATE_HZ).items():
            sensors[sensor.site], devices[sensor.site] = sensor, device
    replay.keep_in_step([d for d in devices.values() if isinstance(d, replay.Replay)])
    return [devices[spec.site] for spec in specs], list(sensors.values())


def _parse(argument: str) -> _Spec:
    site, _, device = argument.partition("=")
    kind, _, target = device.partition(":")
    site, kind = site.lower().replace("-", "_"), kind.lower()
    if kind not in _OPTIONS or not (target or kind == "simulate"):
        raise InputError(f"{argument!r} is not SITE=DEVICE, where DEVICE is {_FORMS}")
    if site not in TRACKED_SITES + LIMB_SITES:
        raise InputError(
            f"unknown site {site!r}; use one of {', '.join(TRACKED_SITES + LIMB_SITES)}"
        )
    if kind == "simulate":
        if site in LIMB_SITES:
            raise InputError(f"the simulator has no {site}; it has {', '.join(TRACKED_SITES)}")
        return _Spec(site, kind, target, {})
    target, *pairs = re.split(r",(?=[\w-]+=)", target)
    options: dict[str, Any] = {}
    for key, _, value in (pair.partition("=") for pair in pairs):
        name = key.lower().replace("-", "_")
        if name not in _OPTIONS[kind]:
            raise InputError(f"{kind} has no option {key!r}; it has {', '.join(_OPTIONS[kind])}")
        options[name] = _number(value, name) if name in ("baud", "rate") else value
    return _Spec(site, kind, target, options)


def _number(text: str, name: str) -> float:
    return as_number(float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else text, name, 1, 1e8)


def _check_together(specs: Sequence[_Spec], mounts: Mapping[str, Sensor]) -> None:
    sites = [spec.site for spec in specs]
    linked = [spec.target for spec in specs if spec.kind not in ("replay", "simulate")]
    if len(sites) > MAX_DEVICES:
        raise InputError(f"at most {MAX_DEVICES} devices can be recorded at once, not {len(sites)}")
    for names in (sites, linked):
        if repeated := {name for name in names if names.count(name) > 1}:
            raise InputError(f"{min(repeated)} is given twice; each site needs a device of its own")
    if len(set(sites) & set(TRUNK_SITES)) > 1:
        raise InputError(f"give only one of {', '.join(TRUNK_SITES)}")
    if unused := set(mounts) - set(sites):
        raise InputError(f"--mount names {min(unused)}, which has no device")


def _open(spec: _Spec) -> Device:
    site, kind, target, options = spec
    if kind == "replay":
        return replay.replay_file(site, target, **options)
    if kind == "sensortag":
        return SensorTag(site, target, **options)
    baud = int(options.pop("baud", _USUAL_BAUD))
    return (SparkFun if kind == "sparkfun" else TextLines)(site, target, baud, **options)
