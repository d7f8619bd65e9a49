"""The first pass: everything about each sensor that needs the whole recording."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from famcore._analysis.calibration import Calibration, calibrate
from famcore._analysis.clipping import Clipping
from famcore._analysis.frames import Pass
from famcore._analysis.mounting import (
    Wearing,
    find_wearings,
    guess_wearing,
    is_same_way,
    with_usual_forward,
)
from famcore._analysis.seconds import Flags, Seconds, join_summaries, summarise
from famcore._analysis.streams import Stream
from famcore._analysis.walks import Sighting, WalkFinder, Walks
from famcore._analysis.wear import find_not_worn
from famcore._checks import GRAVITY_M_S2, Floats
from famcore._clock import describe_faults
from famcore._errors import InputError
from famcore._sensors import TRUNK_SITES, Sensor, axis_vector


@dataclass(frozen=True)
class Survey:
    """One sensor."""

    given: Sensor
    rate_hz: float
    """Of its accelerometer, as recorded."""
    seconds: Seconds
    off_body: Flags
    walked: Flags
    calibration: Calibration | str
    wearings: list[Wearing]
    guessed: bool
    """Its mounting rests on getting up or down, for want of a walk."""
    contradicted: bool
    """No walk agrees with the given up."""
    back_to_front: bool
    """A thigh's given forward points down whenever it sits."""
    clipped: tuple[int, float] | None
    idle_s: float
    clock_faults: list[str]


def survey(
    streams: Sequence[Stream],
    sensors: Sequence[Sensor],
    rate_hz: float,
    progress: Callable[[float], None],
) -> list[Survey]:
    sites = [sensor.site for sensor in sensors]
    tracks = {
        site: track
        for stream in streams
        for site, track in zip(stream.sites, stream.tracks, strict=True)
        if "acc" in track.channels
    }
    clipping = {site: Clipping(track.acc_range_m_s2) for site, track in tracks.items()}
    reading, finder = Pass(streams, sites, rate_hz, clipping), WalkFinder(rate_hz, sites)
    summaries = []
    for frames in reading:
        summaries.append((frames.second, summarise(frames, rate_hz)))
        finder.add(frames, summaries[-1][1])
        progress(frames.fraction_read)
    walks, all_seconds = finder.finish(), join_summaries(summaries)
    if not any(seconds.present.any() for seconds in all_seconds):
        raise no_usable_second(streams)
    surveys = []
    walked = np.isin(np.arange(len(all_seconds[0].peak)), walks.seconds)
    for index, off_body in enumerate(find_not_worn(all_seconds, rate_hz)):
        given, seconds = sensors[index], all_seconds[index]
        lanes = [lane for lane in reading.lanes if lane.site == given.site]
        calibration = calibrate(seconds)
        worn = seconds.present & ~off_body
        found, guessed = _find_wearings(sensors, index, seconds, worn, walks)
        wearings = _with_given([_calibrated(w, calibration) for w in found], given)
        surveys.append(
            Survey(
                given=given,
                rate_hz=tracks[given.site].rate_hz if given.site in tracks else rate_hz,
                seconds=seconds,
                off_body=off_body,
                walked=walked,
                calibration=calibration,
                wearings=wearings,
                guessed=guessed,
                contradicted=bool(found) and not wearings,
                back_to_front=_is_back_to_front(given, walks.forwards.get(index, [])),
                clipped=clipping[given.site].result() if given.site in clipping else None,
                idle_s=max((lane.idle_s for lane in lanes), default=0.0),
                clock_faults=[text for lane in lanes for text in describe_faults(lane.resampler)],
            )
        )
    return surveys


def no_usable_second(streams: Sequence[Stream]) -> InputError:
    names = ", ".join(part.source.name for stream in streams for part in stream.parts)
    return InputError(
        f"there is no second of usable acceleration in {names}: values are missing, or the times "
        "are full of holes (see famcore inspect). Check --time-unit; or, if the times only say "
        "when packets arrived, ignore them with --columns time= and --rate"
    )


def _find_wearings(
    sensors: Sequence[Sensor], index: int, seconds: Seconds, worn: Flags, walks: Walks
) -> tuple[list[Wearing], bool]:
    """Also says whether they are a guess from rises."""
    found = find_wearings(seconds, worn, walks.seconds, walks.forwards.get(index, []))
    if not (found or sensors[index].up):
        guess = guess_wearing(walks.rises.get(index, []), worn)
        return ([guess], True) if guess else ([], False)
    if len(found) == 1 and not any(sensor.site in TRUNK_SITES for sensor in sensors):
        return [with_usual_forward(seconds, worn, found[0])], False
    return found, False


def _is_back_to_front(given: Sensor, forwards: Sequence[tuple[Floats, Sighting]]) -> bool:
    """A trunk's forward, as walking shows it, is too often reversed to overrule the user's."""
    if not (given.forward and forwards) or given.site in TRUNK_SITES:
        return False
    return all(seen.direction @ axis_vector(given.forward) < -0.5 for _, seen in forwards)


def _calibrated(wearing: Wearing, calibration: Calibration | str) -> Wearing:
    if isinstance(calibration, str) or wearing.mounting.up is None:
        return wearing
    up = calibration.apply(wearing.mounting.up * GRAVITY_M_S2)
    return replace(wearing, mounting=wearing.mounting._replace(up=up / np.linalg.norm(up)))


def _with_given(wearings: list[Wearing], given: Sensor) -> list[Wearing]:
    """The user's axes hold until the sensor is turned. If no walk agrees, they hold throughout."""
    up = axis_vector(given.up) if given.up else None
    agreeing = [
        number
        for number, wearing in enumerate(wearings)
        if up is None or (wearing.mounting.up is not None and is_same_way(wearing.mounting.up, up))
    ]
    if not agreeing:
        return []
    if given.forward:
        first = wearings[agreeing[0]]
        mounting = first.mounting._replace(forward=axis_vector(given.forward))
        wearings[agreeing[0]] = replace(first, mounting=mounting)
    return wearings
