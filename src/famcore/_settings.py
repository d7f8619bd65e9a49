"""The thresholds of the default method, in the order of csrc/activity/settings.h."""

from dataclasses import dataclass

from famcore._checks import as_number

_LIMITS = {
    "seated_thigh_deg": (15, 80),
    "lying_trunk_deg": (30, 90),
    "rise_m": (0.02, 1),
    "step_m_s2": (0.02, 10),
    "impact_w_kg": (2, 1000),
    "fallen_trunk_deg": (36, 90),
    "fall_confirm_s": (5, 3600),
    "lean_deg": (5, 180),
    "lean_s": (1, 3600),
}


@dataclass(frozen=True, kw_only=True)
class AdaptiveSettings:
    """Thresholds of method="adaptive". Angles are from the wearer's own upright."""

    __module__ = "famcore"

    seated_thigh_deg: float = 45
    """Thighs raised further are sitting or lying: halfway between upright and level."""
    lying_trunk_deg: float = 68
    """A trunk tilted further is lying; armchairs recline it less."""
    rise_m: float = 0.12
    """The least change in height that a lone trunk sensor takes for rising or sitting down."""
    step_m_s2: float = 0.25
    """The least bounce that can be a step."""
    impact_w_kg: float = 35
    """The least impact that can be a fall: the speed lost times the shaking around it."""
    fallen_trunk_deg: float = 50
    """A trunk tilted further after an impact is down."""
    fall_confirm_s: float = 20
    """A fall is confirmed if the wearer is still down this long after it."""
    lean_deg: float = 30
    """A trunk bent further forward, while standing or walking, is leaning."""
    lean_s: float = 3
    """A lean is reported once it has lasted this long."""

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            object.__setattr__(self, name, as_number(getattr(self, name), name, low, high))
