"""How a Timeline came about: what reports show under data quality, mounting and settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from famcore._sensors import Sensor

FallDetection: TypeAlias = Literal["full", "reduced", "absent"]


@dataclass(frozen=True)
class Provenance:
    sensors: tuple[Sensor, ...] = ()
    """In the order of Epoch.tilt_deg, with the mounting as given or as found."""
    method: str = "adaptive"
    settings: Mapping[str, float] = field(default_factory=dict)
    rate_hz: float | None = None
    fall_detection: FallDetection = "absent"
    sources: Mapping[str, str] = field(default_factory=dict)
    """For each site, its files and device in a few words."""
    notes: tuple[str, ...] = ()
    """What was worked out unaided, such as units, mounting and calibration."""
    warnings: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def sites(self) -> tuple[str, ...]:
        return tuple(sensor.site for sensor in self.sensors)
