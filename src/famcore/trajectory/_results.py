"""What reconstruct returns."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from famcore._checks import Floats, Mask

Point: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True, slots=True, kw_only=True)
class TurningPoint:
    """Where a move slows and sets off another way, as at the grasp and the mouth in eating."""

    __module__ = "famcore.trajectory"

    time: float
    position: Point


@dataclass(frozen=True, slots=True, kw_only=True)
class Move:
    """A stride or a gesture, from one rest to the next."""

    __module__ = "famcore.trajectory"

    start: float
    end: float
    displacement_m: Point
    length_m: float
    """The horizontal distance from start to end: a stride's length."""
    path_length_m: float
    peak_speed_m_s: float
    height_m: float
    """Of the highest point, above the start."""
    turning_points: tuple[TurningPoint, ...]
    reliable: bool


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Trajectory:
    """A limb's path, with a row for each sample of the recording.

    `position` (m) starts at zero; x is the first direction of travel, y is left and z is up.
    `reliable` is False where drift could not be corrected. Positions after such a stretch are
    right relative to one another, but not to those before it.
    """

    __module__ = "famcore.trajectory"

    site: str
    time: Floats
    position: Floats
    velocity: Floats
    reliable: Mask
    moves: tuple[Move, ...]
    unreliable: tuple[tuple[float, float], ...]
    """The start and end of each unreliable stretch or gap."""

    def summary(self) -> dict[str, Any]:
        """Counts and typical figures, ready for JSON. Totals and medians cover reliable moves."""
        moves = [move for move in self.moves if move.reliable]

        def median(values: list[float]) -> float | None:
            return round(float(np.median(values)), 3) if values else None

        def total(values: list[float]) -> float:
            return round(math.fsum(values), 3)

        return {
            "duration_s": round(float(np.ptp(self.time)), 3),
            "unreliable_s": total([end - start for start, end in self.unreliable]),
            "moves": len(self.moves),
            "reliable_moves": len(moves),
            "turning_points": sum(len(move.turning_points) for move in moves),
            "distance_m": total([move.length_m for move in moves]),
            "path_length_m": total([move.path_length_m for move in moves]),
            "median_duration_s": median([move.end - move.start for move in moves]),
            "median_length_m": median([move.length_m for move in moves]),
            "median_path_length_m": median([move.path_length_m for move in moves]),
            "median_height_m": median([move.height_m for move in moves]),
            "median_peak_speed_m_s": median([move.peak_speed_m_s for move in moves]),
        }

    def __repr__(self) -> str:
        summary = self.summary()
        return (
            f"<Trajectory of {self.site}: {len(self.moves)} moves in "
            f"{summary['duration_s']:.1f} s, {summary['unreliable_s']:.1f} s unreliable>"
        )
