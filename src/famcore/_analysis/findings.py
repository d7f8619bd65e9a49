"""Puts what the survey found into words, for Provenance."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from typing import TypeAlias

import numpy as np

from famcore._analysis.mounting import upside_down
from famcore._analysis.seconds import Flags, stretches_of
from famcore._analysis.survey import Survey
from famcore._analysis.wear import HANDLING_S
from famcore._checks import GRAVITY_M_S2
from famcore._sensors import TRUNK_SITES, Sensor, nearest_axis
from famcore._tracker import Mounting

When: TypeAlias = Callable[[int], str]
"""Puts a second of the survey into words."""

_IMPACT_M_S2 = 2.5 * GRAVITY_M_S2
_MISSING_SHARE_TO_WARN = 0.1
_MOST_MOMENTS_LISTED = 5
_MOST_ERROR_AT_REST_G = 0.2
_LEAST_WRONG_S = 10


def as_worn(survey: Survey) -> Sensor:
    """With the axes of the first mounting, given or found."""
    given = survey.given
    if not survey.wearings:
        return given
    found = _sensor(given.site, survey.wearings[0].mounting)
    if len(survey.wearings) > 1 or not (given.up or given.forward):
        return found
    up, forward = given.up or found.up, given.forward or found.forward
    return given if up and forward and up[1] == forward[1] else Sensor(given.site, up, forward)


def list_notes(survey: Survey) -> Iterator[str]:
    if survey.wearings and not (survey.given.up or survey.guessed):
        yield f"mounting found from walking: {_axes(survey, survey.wearings[0].mounting)}"
    yield str(survey.calibration)
    if survey.idle_s:
        yield f"idle sleep of {_length(survey.idle_s)} was taken as lying still"
    if off_s := int(survey.off_body.sum()):
        spans = len(stretches_of(survey.off_body))
        yield f"off the body for {_length(off_s)} in {spans} {'span' if spans == 1 else 'spans'}"


def list_warnings(survey: Survey, others: Sequence[Survey], when: When) -> Iterator[str]:
    yield from survey.clock_faults
    worn = survey.seconds.present & ~survey.off_body
    if worn.any():
        yield from _mounting_warnings(survey, worn, when)
    elif survey.off_body.any():
        yield "it was never on the body"
    if missing_s := _seconds_alone(others, ~survey.seconds.present, _MISSING_SHARE_TO_WARN):
        yield (
            f"it has no data for {_length(missing_s)} in which another sensor has; "
            "if they were worn together, check their clocks"
        )
    if worn.any() and (off_s := _seconds_alone(others, survey.off_body, 0)):
        unwatched = ", so falls were not watched for" if survey.given.site in TRUNK_SITES else ""
        yield f"it was off the body for {_length(off_s)} while another sensor was worn{unwatched}"
    if wrong_g := _wrong_gravity_g(survey):
        yield (
            f"at rest it often reads {wrong_g:.2g} g, not 1 g, so the results are unreliable; "
            "check the unit (--acc-unit), the range setting and that all three axes work"
        )
    if survey.clipped:
        count, range_m_s2 = survey.clipped
        yield (
            f"{count:,} values are clipped at {range_m_s2 / GRAVITY_M_S2:.2g} g, so impacts and "
            "intensity read low; record with a wider range"
        )
    if survey.given.site in TRUNK_SITES and (impacts := _impacts_when_put_down(survey)):
        listed = ", ".join(when(s) for s in impacts[:_MOST_MOMENTS_LISTED])
        more = " and later" if len(impacts) > _MOST_MOMENTS_LISTED else ""
        yield (
            f"after an impact at {listed}{more} it lay with no sign of a wearer; "
            "this was taken for a dropped sensor, not a fall"
        )


def _mounting_warnings(survey: Survey, worn: Flags, when: When) -> Iterator[str]:
    site = survey.given.site
    remedy = f"give --mount {site}=UP,FORWARD (in Python, Sensor({site!r}, up=...))"
    if survey.contradicted:
        yield (
            f"the wearer walks with {survey.given.up} not pointing up; "
            "correct --mount (Sensor's up), or leave it out to have it found"
        )
    elif survey.guessed:
        yield (
            "there is no walk, so its mounting was judged from getting up or down "
            f"({_axes(survey, survey.wearings[0].mounting)}); to be sure, {remedy}"
        )
    elif not survey.wearings and not survey.given.up:
        yield f"there is no walk to find its mounting from, so it cannot tell postures; {remedy}"
    if survey.back_to_front:
        yield (
            f"{survey.given.forward} points down when the wearer sits, so it is not forward; "
            "correct --mount (Sensor's forward), or leave it out to have it found"
        )
    for wearing in survey.wearings[1:]:
        yield (
            f"it was put on another way round at about {when(wearing.since)} "
            f"({_axes(survey, wearing.mounting)}); the new mounting is used from there"
        )
    for wearing in survey.wearings[-1:] if site in TRUNK_SITES else ():
        for start, _ in upside_down(survey.seconds, worn, wearing)[:1]:
            yield (
                f"it is upside down from {when(start)}, with no walk to show a new mounting; "
                "if it was put on another way round, postures are wrong from there"
            )


def _wrong_gravity_g(survey: Survey) -> float | None:
    """What rest reads where it is too far from 1 g for any calibration, if that is often."""
    if not isinstance(survey.calibration, str):
        return None
    sizes_g = np.linalg.norm(survey.seconds.mean[survey.seconds.still], axis=1) / GRAVITY_M_S2
    wrong_g = sizes_g[np.abs(sizes_g - 1) > _MOST_ERROR_AT_REST_G]
    often = len(wrong_g) >= max(_LEAST_WRONG_S, len(sizes_g) / 4)
    return float(np.quantile(wrong_g, 0.5, method="lower")) if often else None


def _seconds_alone(others: Sequence[Survey], absent: np.ndarray, least_share: float) -> int:
    """For how long another sensor was worn while this one was absent, if over the given share."""
    if not others:
        return 0
    others_worn = np.any([other.seconds.present & ~other.off_body for other in others], axis=0)
    alone_s = int(np.sum(others_worn & absent))
    return alone_s if alone_s > max(least_share * others_worn.sum(), 2 * HANDLING_S) else 0


def _impacts_when_put_down(survey: Survey) -> list[int]:
    impacts = []
    for start, end in stretches_of(survey.off_body):
        struck = survey.seconds.peak[start : min(start + HANDLING_S, end)] > _IMPACT_M_S2
        if struck.any():
            impacts.append(start + int(struck.argmax()))
    return impacts


def _sensor(site: str, mounting: Mounting) -> Sensor:
    if mounting.up is None:
        return Sensor(site)
    up = nearest_axis(mounting.up)
    if mounting.forward is None:
        return Sensor(site, up)
    level = np.where(np.arange(3) == "xyz".index(up[1]), 0, mounting.forward)
    return Sensor(site, up, nearest_axis(level) if level.any() else None)


def _axes(survey: Survey, mounting: Mounting) -> str:
    sensor = _sensor(survey.given.site, mounting)
    return f"up {sensor.up}, forward {sensor.forward or 'unknown'}"


def _length(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
