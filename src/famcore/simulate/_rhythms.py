"""Repeating movements: walking, running, pedalling, jumping, breathing and sway."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from famcore._checks import GRAVITY_M_S2, Floats
from famcore.simulate._body import Body, minimum_jerk

Harmonics: TypeAlias = tuple[tuple[float, float], ...]
"""Amplitude and phase (degrees) of the first, second, ... harmonic, as cosines."""


@dataclass(frozen=True)
class Rhythm:
    """A gait at its usual pace. Phase 0 is a foot strike: the right foot's, for a stride."""

    step_hz: float
    step_length_m: float
    vertical_m_s2: Harmonics  # of a step
    forward_m_s2: Harmonics  # of a step
    sideways_m_s2: Harmonics  # of a stride, like the rest
    thigh_deg: Harmonics
    turn_deg: float
    mean_thigh_deg: float = 0.0
    mean_trunk_deg: float = 0.0


# Rounded means of the public recordings that docs/simulation.md names. In walking the trunk brakes
# just after each strike, so that forward acceleration leads vertical by about a quarter of a step.
RHYTHMS = {
    "walking": Rhythm(
        step_hz=1.8,
        step_length_m=0.65,
        vertical_m_s2=((2.1, -40), (0.6, -35), (0.6, -65)),
        forward_m_s2=((1.1, 65), (0.55, 25), (0.3, -15)),
        sideways_m_s2=((0.5, 90), (0, 0), (0.7, 0), (0, 0), (0.6, 40)),
        thigh_deg=((19, 5), (4.5, 125), (1.5, 200)),
        turn_deg=4,
        mean_thigh_deg=8,
        mean_trunk_deg=3,
    ),
    "running": Rhythm(
        step_hz=2.7,
        step_length_m=0.95,
        vertical_m_s2=((12.5, -100), (3.5, -145), (1.5, 160)),
        forward_m_s2=((2.0, 20), (1.5, 20), (1.0, -80)),
        sideways_m_s2=((1.0, 90), (0, 0), (2.0, 0), (0, 0), (1.5, 40)),
        thigh_deg=((22, 45), (4, 200)),
        turn_deg=8,
        mean_thigh_deg=15,
        mean_trunk_deg=8,
    ),
    "cycling": Rhythm(
        step_hz=2.2,
        step_length_m=2.0,
        vertical_m_s2=((0.3, 0), (0.25, 145)),
        forward_m_s2=((0.15, -100),),
        sideways_m_s2=((0.6, 90),),
        thigh_deg=((20, 0), (2, 90)),
        turn_deg=2,
    ),
}

_SWING_UP_S = 0.5
_GATHER_SPEED_M_S2 = 1.2
_CADENCE_SPREAD = 0.025  # step to step, in healthy adults


def _series(harmonics: Harmonics, phase: Floats, hz: float | None = None) -> Floats:
    """The sum of the harmonics; with `hz`, the displacement that has them as its acceleration."""
    total = np.zeros_like(phase)
    for order, (amplitude, phase_deg) in enumerate(harmonics, 1):
        gain = -((2 * np.pi * order * hz) ** -2) if hz else 1
        total += gain * amplitude * np.cos(order * phase + np.radians(phase_deg))
    return total


def _envelope(time: Floats, start: float, end: float, ramp_s: float) -> Floats:
    return minimum_jerk((time - start) / ramp_s) * minimum_jerk((end - time) / ramp_s)


def travel(
    body: Body, start: float, end: float, gait: Rhythm, step_hz: float, random: np.random.Generator
) -> Floats:
    """Moves the body along, and gives the time of each foot strike or pedal stroke."""
    span = body.span(start, end)
    time = body.time[span]
    if len(time) < 2:
        return np.empty(0)
    steps = step_hz * (time - start) - 0.75
    for cycles_per_step, offset in random.uniform((0.03, 0), (0.2, 2 * np.pi), (2, 2)):
        wobble = np.sin(2 * np.pi * cycles_per_step * step_hz * (time - start) + offset)
        steps += _CADENCE_SPREAD * (wobble - wobble[0]) / (2 * np.pi * cycles_per_step)
    step, stride = 2 * np.pi * steps, np.pi * steps

    # People slow down by taking steps that are both fewer and shorter.
    size = (step_hz / gait.step_hz) ** 0.5
    swing = size * _envelope(time, start, end, _SWING_UP_S)
    speed_m_s = size * gait.step_length_m * step_hz
    speed = speed_m_s * _envelope(time, start, end, 2 * speed_m_s / _GATHER_SPEED_M_S2)
    east, north = body.ahead(
        np.cumsum(speed) * (time[1] - time[0])
        + swing * _series(gait.forward_m_s2, step, gait.step_hz),
        swing * _series(gait.sideways_m_s2, stride, gait.step_hz / 2),
    )
    body.add(
        span,
        east=east,
        north=north,
        height=swing * _series(gait.vertical_m_s2, step, gait.step_hz),
        heading=swing * gait.turn_deg * np.cos(stride),
        side_bend=swing * gait.turn_deg / 2 * np.sin(stride),
        trunk=swing * (gait.mean_trunk_deg + 0.6 * np.sin(step)),
        right_thigh=swing * (gait.mean_thigh_deg + _series(gait.thigh_deg, stride)),
        left_thigh=swing * (gait.mean_thigh_deg + _series(gait.thigh_deg, stride + np.pi)),
    )
    strikes: Floats = np.interp(np.arange(np.ceil(steps[-1])), steps, time)
    return strikes[strikes < min(end, time[-1]) - _SWING_UP_S / 2]


def jump(body: Body, start: float, end: float) -> None:
    """A jump on the spot every two seconds: crouch, push, free flight and a hard landing."""
    flight_s, push_s, landing_s = 0.36, 0.30, 0.14
    take_off_m_s = GRAVITY_M_S2 * flight_s / 2

    def depth_m(time_s: Floats, contact_s: float) -> Floats:
        """Below standing height, `time_s` from the airborne end of a contact with the floor."""
        part = np.clip(time_s / contact_s, 0, 1)
        braked: Floats = take_off_m_s * contact_s * (part + np.sin(np.pi * part) / np.pi) / 2
        return braked * (1 - minimum_jerk((time_s - contact_s) / 0.5))

    for take_off in np.arange(start + 0.85, end - 1.05, 2.0):
        span = body.span(take_off - 0.85, take_off + 1.05)
        time = body.time[span] - take_off
        airborne = np.clip(time, 0, flight_s)
        crouch_m = depth_m(-time, push_s) + depth_m(time - flight_s, landing_s)
        bend = _envelope(time, -0.8, 0, 0.4) + 0.5 * _envelope(time, flight_s, 1.0, 0.3)
        body.add(
            span,
            height=airborne * (take_off_m_s - GRAVITY_M_S2 * airborne / 2) - crouch_m,
            trunk=25 * bend,
            left_thigh=40 * bend,
            right_thigh=40 * bend,
        )


def breathe_and_sway(body: Body, random: np.random.Generator) -> None:
    """Nobody alive keeps perfectly still."""
    for joint, amplitude_deg, hz in (
        ("trunk", 0.3, 0.25),
        ("side_bend", 0.2, 0.13),
        ("left_thigh", 0.15, 0.17),
        ("right_thigh", 0.15, 0.19),
    ):
        course = amplitude_deg * np.sin(2 * np.pi * hz * random.uniform(0.8, 1.2) * body.time)
        body.add(slice(None), **{joint: course})
