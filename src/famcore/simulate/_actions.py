"""The actions that a script may name, and how one leads into the next."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from famcore._errors import InputError
from famcore._events import Activity, Transition, TransitionKind
from famcore.simulate import _rhythms
from famcore.simulate._body import Body, Pose, collision, minimum_jerk


class Label(NamedTuple):
    start: float
    end: float
    activity: Activity


@dataclass(frozen=True)
class Action:
    activity: Activity
    posture: str
    """As in the names of transitions (stand, sit, lie), or ride."""
    pose: Pose
    abrupt: bool = False
    falls: bool = False


def _pose(height: float, trunk: float, thighs: float, recline: float = 0, twist: float = 0) -> Pose:
    legs = {"left_thigh": thighs, "right_thigh": thighs}
    return {"height": height, "trunk": trunk, "recline": recline, "twist": twist, **legs}


def _lying(height: float, twist: float) -> Pose:
    on_side = abs(twist) == 90
    return _pose(height, 10 if on_side else 3, 35 if on_side else 5, 87, twist)


_STANDING, _SITTING = _pose(0.93, 0, 0), _pose(0.55, -8, 82)
_BED_M, _FLOOR_M = 0.55, 0.12
_TWIST_DEG = {"back": 0, "front": 180, "left": 90, "right": -90}

ACTIONS = {
    "standing": Action(Activity.STANDING, "stand", _STANDING),
    "leaning": Action(Activity.STANDING, "stand", _pose(0.91, 55, 8)),
    "walking": Action(Activity.WALKING, "stand", _STANDING),
    "running": Action(Activity.RUNNING, "stand", _STANDING),
    "jumping": Action(Activity.UNKNOWN_MOVEMENT, "stand", _STANDING),
    "cycling": Action(Activity.CYCLING, "ride", _pose(0.93, 25, 52)),
    "sitting": Action(Activity.SITTING, "sit", _SITTING),
    "sitting_stooped": Action(Activity.SITTING, "sit", _pose(0.55, 30, 82)),
    "sitting_reclined": Action(Activity.SITTING, "sit", _pose(0.53, -38, 88)),
    "dropping_into_chair": Action(Activity.SITTING, "sit", _pose(0.53, -15, 85), abrupt=True),
    "lying": Action(Activity.LYING, "lie", _lying(_BED_M, 0)),
    "lying_down_fast": Action(Activity.LYING, "lie", _lying(_BED_M, 0), abrupt=True),
    **{
        f"lying_{side}": Action(Activity.LYING, "lie", _lying(_BED_M, _TWIST_DEG[side]))
        for side in ("front", "left", "right")
    },
    **{
        name: Action(Activity.LYING, "lie", _lying(_FLOOR_M, _TWIST_DEG[side]), falls=True)
        for name, side in (
            ("fall", "front"),
            ("fall_backward", "back"),
            ("fall_left", "left"),
            ("fall_right", "right"),
        )
    },
}


def _only(pose: Pose, *joints: str) -> Pose:
    return {joint: pose[joint] for joint in joints}


class Performer:
    """Acts out a script on a Body, and notes what really happened."""

    def __init__(self, rate: float, samples: int, first: str, random: np.random.Generator) -> None:
        self._action = ACTIONS["standing" if ACTIONS[first].falls else first]
        self._random = random
        self._slowness = random.uniform(0.9, 1.1)
        self._lean_deg = random.uniform(28, 40)
        self.body = Body(rate, samples, self._action.pose)
        self.labels: list[Label] = []
        self.transitions: list[Transition] = []
        self.steps: list[float] = []
        self.falls: list[float] = []
        _rhythms.breathe_and_sway(self.body, random)
        self.body.pose |= {"side_bend": 0.0, **self._action.pose}

    def perform(self, name: str, start: float, end: float, step_hz: float | None) -> None:
        before, action = self._action, ACTIONS[name]
        if action.falls and before.posture == "lie":
            raise InputError(
                f"{name} at {start:g} s follows lying; put sitting or standing between"
            )
        settled = self._fall(start, action) if action.falls else self._change(start, before, action)
        if settled >= end:
            raise InputError(
                f"{name} at {start:g} s needs more than {settled - start:.1f} s, "
                "because its time includes getting there"
            )
        changed = before.posture != action.posture
        if changed:
            self._label(start, settled, Activity.TRANSITION)
        self._label(settled if changed else start, end, action.activity)
        self._action = action

        if gait := _rhythms.RHYTHMS.get(name):
            pace = step_hz or gait.step_hz
            strikes = _rhythms.travel(self.body, settled, end, gait, pace, self._random)
            self.steps += strikes.tolist() if action.posture == "stand" else []
        elif name == "jumping":
            _rhythms.jump(self.body, settled, end)

    def _label(self, start: float, end: float, activity: Activity) -> None:
        if self.labels and self.labels[-1].activity == activity:
            start = self.labels.pop().start
        self.labels.append(Label(float(start), float(end), activity))

    def _change(self, start: float, before: Action, after: Action) -> float:
        """Goes to the next pose, by way of sitting if need be. Gives the time of arrival."""
        if before.pose == after.pose:
            return start
        old, new = (a.posture.replace("ride", "stand") for a in (before, after))
        if old == new:
            pose = dict(after.pose)
            if new == "lie":  # rolling over stays on the bed, or on the floor
                del pose["height"]
            self.body.move(start, start + 1.5 * self._slowness, pose)
            return start + 1.5 * self._slowness

        time, leans_deg = start, [before.pose["trunk"] - before.pose["recline"]]
        if old == "lie":
            time = self._tip(time, 2.4, after.pose if new == "sit" else _SITTING)
        if "stand" in (old, new):
            target = _SITTING if new == "lie" else after.pose
            leans_deg.append(max(self._lean_deg, target["trunk"]))
            time = (
                self._rise(time, target)
                if new == "stand"
                else self._sit(time, target, after.abrupt)
            )
        if new == "lie":
            time = self._tip(time, 1.1 if after.abrupt else 2.4, after.pose)
        leans_deg.append(after.pose["trunk"] - after.pose["recline"])
        kind = TransitionKind(f"{old}_to_{new}")
        self.transitions.append(
            Transition(start=start, end=time, kind=kind, peak_lean_deg=float(max(leans_deg)))
        )
        return time

    def _rise(self, start: float, pose: Pose) -> float:
        """The trunk swings forward over the feet, and straightens as the legs push."""
        body, took = self.body, 2.1 * self._slowness
        body.move(start, start + 0.45 * took, {"trunk": self._lean_deg})
        body.move(start + 0.2 * took, start + 0.85 * took, body.shifted(0.3))
        body.move(
            start + 0.3 * took, start + took, _only(pose, "height", "left_thigh", "right_thigh")
        )
        body.move(start + 0.45 * took, start + took, _only(pose, "trunk"))
        return start + took

    def _sit(self, start: float, pose: Pose, abrupt: bool) -> float:
        body, took = self.body, (1.3 if abrupt else 2.4) * self._slowness
        legs = _only(pose, "height", "left_thigh", "right_thigh")
        body.move(start, start + 0.5 * took, {"trunk": self._lean_deg})
        body.move(start, start + 0.7 * took, body.shifted(-0.3))
        body.move(start, start + 0.72 * took, legs, collision(0.2) if abrupt else minimum_jerk)
        body.move(start + 0.5 * took, start + took, _only(pose, "trunk"))
        return start + took

    def _tip(self, start: float, usual_s: float, pose: Pose) -> float:
        """Lies down from sitting, or sits up."""
        end = start + usual_s * self._slowness
        self.body.move(start, end, pose)
        return end

    def _fall(self, start: float, action: Action) -> float:
        body, twist = self.body, action.pose["twist"]
        took = (0.85 if self._action.posture == "sit" else 1.0) * self._slowness
        impact_share = 0.12
        # Opposite turns of an upright body cancel. They choose the side that meets the floor.
        turn = {"twist": twist, "heading": body.pose["heading"] + body.pose["twist"] - twist}
        toward = np.radians(180 - twist)
        landing = body.shifted(0.55 * np.cos(toward), 0.55 * np.sin(toward))
        body.move(start, start + 0.01, turn)
        body.move(start, start + took, {**landing, "height": _FLOOR_M}, collision(impact_share))
        body.move(start + 0.01, start + 1.25 * took, _only(action.pose, "recline", "trunk"))
        body.move(start, start + 1.6 * took, _only(action.pose, "left_thigh", "right_thigh"))
        self.falls.append(start + took * (1 - impact_share))
        return start + 1.6 * took
