"""Thresholds of the published methods. The fields are in the order of the C structs."""

from dataclasses import dataclass, fields
from typing import Any

from famcore._checks import GRAVITY_M_S2, as_number, as_positive
from famcore._errors import InputError


def _check(settings: Any, limits: dict[str, tuple[float, float]], *ranges: tuple[str, str]) -> None:
    """Makes each field a float: within its limits if it has any, else above zero."""
    for name in (field.name for field in fields(settings)):
        value = getattr(settings, name)
        number = (
            as_number(value, name, *limits[name]) if name in limits else as_positive(value, name)
        )
        object.__setattr__(settings, name, number)
    for low, high in ranges:
        if getattr(settings, low) >= getattr(settings, high):
            raise InputError(
                f"{low} ({getattr(settings, low):g}) must be below "
                f"{high} ({getattr(settings, high):g})"
            )


@dataclass(frozen=True, kw_only=True)
class ZhangSettings:
    """Thresholds of method="zhang". The defaults are the papers', except where marked as ours."""

    __module__ = "famcore"

    cutoff_hz: float = 3.0
    """Of the accelerometer's low-pass filter."""
    median_mean_samples: float = 3.0
    """On each side, at 50 Hz, in the gyroscope's filter."""
    gyr_weight: float = 0.993
    """Of the gyroscope in the complementary filter, at 50 Hz. Ours: a time constant of 2.8 s."""
    peak_prominence_deg: float = 4.0
    """A chest peak stands this far above its troughs. Ours: less than a slow step gives."""
    still_deviation_deg: float = 2.0
    """A second is still if every angle's standard deviation is below this."""
    upright_max_deg: float = 20.0
    """Either way: the trunk when standing or sitting, and the thighs when standing."""
    sitting_thigh_min_deg: float = 25.0
    sitting_thigh_max_deg: float = 110.0
    lying_min_deg: float = 50.0
    """Lying has the trunk leant back, and the thighs raised, by this to lying_max_deg."""
    lying_max_deg: float = 130.0
    sideways_max_deg: float = 60.0
    """Ours: further out of the sagittal plane, the angle in that plane names no posture."""
    transition_max_peaks: float = 3.0
    """A movement with more chest peaks may be walking, and is no transition."""
    transition_change_deg: float = 20.0
    """A transition takes some angle this far from the last still second."""
    step_min_hz: float = 0.5
    step_max_hz: float = 3.0

    def __post_init__(self) -> None:
        _check(
            self,
            {"cutoff_hz": (1, 20), "median_mean_samples": (1, 32), "gyr_weight": (0, 1)},
            ("sitting_thigh_min_deg", "sitting_thigh_max_deg"),
            ("lying_min_deg", "lying_max_deg"),
            ("step_min_hz", "step_max_hz"),
        )
        if not self.median_mean_samples.is_integer():
            raise InputError(
                f"median_mean_samples must be a whole number, not {self.median_mean_samples:g}"
            )


@dataclass(frozen=True, kw_only=True)
class YangHsuSettings:
    """Thresholds of method="yang_hsu". Those for falls are the paper's; we fitted the others."""

    __module__ = "famcore"

    movement_slope_m_s3: float = 6.0
    """Acceleration that changes faster than this is movement."""
    tilt_slope_deg_s: float = 35.0
    """The trunk is tilting when it turns faster than this. Every transition tilts it."""
    lying_tilt_deg: float = 70.0
    """Lying begins this far from upright."""
    lying_margin_deg: float = 10.0
    """Lying ends this much nearer to upright than it begins."""
    step_peak_m_s2: float = 1.5
    """A step's vertical peak stands this far above its troughs."""
    walking_max_tilting_s: float = 2.0
    """Of an event's 2.5 s, walking tilts the trunk for no longer than this."""
    transition_peak_m_s2: float = 0.4
    """The least size of the two vertical peaks of rising or sitting down."""
    peak_spacing_min_s: float = 0.4
    """The time between those peaks is from this to peak_spacing_max_s."""
    peak_spacing_max_s: float = 1.6
    fall_peak_m_s2: float = GRAVITY_M_S2
    """The sign of a fall is two peaks beyond this, with gravity removed."""
    fall_still_s: float = 20.0
    """Lying still for this long confirms it."""

    def __post_init__(self) -> None:
        _check(
            self,
            {"lying_tilt_deg": (1, 179), "lying_margin_deg": (0, 179)},
            ("lying_margin_deg", "lying_tilt_deg"),
            ("peak_spacing_min_s", "peak_spacing_max_s"),
        )
