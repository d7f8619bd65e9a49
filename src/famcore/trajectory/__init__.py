"""The path of a foot, ankle, knee or wrist, from a sensor worn on it."""

from famcore.trajectory._reconstruct import reconstruct
from famcore.trajectory._results import Move, Trajectory, TurningPoint

__all__ = ["Move", "Trajectory", "TurningPoint", "reconstruct"]
