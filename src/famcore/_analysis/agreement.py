"""Whether a trunk and a thigh sensor can be what they are said to be: one body, on one clock."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np

from famcore._analysis.findings import When
from famcore._analysis.seconds import MILLI_G_M_S2, Seconds
from famcore._analysis.survey import Survey
from famcore._analysis.walks import MOVING_M_S2
from famcore._checks import Floats
from famcore._sensors import TRUNK_SITES

# A swinging thigh shakes more than the trunk that it carries.
_LEAST_THIGH_TO_TRUNK = 0.85
_WALKING_TO_JUDGE_S = 15
_WALKING_TO_JUDGE_A_PART_S = 120
# Beyond this a sensor is simply moving; what matters is when that starts and stops.
_FULL_MOVEMENT_M_S2 = 100 * MILLI_G_M_S2
_HARMLESS_LAG_S = 2
_SHARED_S = (120, 2 * 86_400)
"""The least that can show a lag, and as much as is needed."""
_LEAST_CORRELATION = 0.25
# A few starts and stops can always be lined up by chance.
_CLEAR_CHANGE_M_S2 = 40 * MILLI_G_M_S2
_LEAST_MATCHES = 10


def list_disagreements(surveys: Sequence[Survey], when: When) -> Iterator[str]:
    for trunk in (one for one in surveys if one.given.site in TRUNK_SITES):
        for thigh in (one for one in surveys if one is not trunk):
            if doubt := _doubt(trunk, thigh, when):
                yield f"{trunk.given.site} and {thigh.given.site} {doubt}"


def _doubt(trunk: Survey, thigh: Survey, when: When) -> str | None:
    shakes = trunk.seconds.deviation, thigh.seconds.deviation
    moving = np.minimum(*shakes) > MOVING_M_S2
    if moving.any() and np.array_equal(*shakes, equal_nan=True):
        return "hold the same data; give each its own file"
    if lag_s := _lag_s(trunk.seconds, thigh.seconds):
        return (
            f"do not move together, so postures and steps are unreliable: the thigh's clock is "
            f"about {timedelta(seconds=abs(lag_s))} {'ahead' if lag_s > 0 else 'behind'}; "
            "check the devices' clocks and --timezone (timezone=)"
        )
    walked = np.flatnonzero(trunk.walked & moving)
    if len(walked) < _WALKING_TO_JUDGE_S:
        return None
    for part in np.array_split(walked, max(len(walked) // _WALKING_TO_JUDGE_A_PART_S, 1)):
        if np.median(shakes[1][part] / shakes[0][part]) < _LEAST_THIGH_TO_TRUNK:
            return (
                f"may be swapped: in walking from {when(int(part[0]))}, the trunk's sensor "
                "swings more than the thigh's; check which was worn where"
            )
    return None


def _lag_s(trunk: Seconds, thigh: Seconds) -> int:
    """How much later the thigh starts and stops moving, if that fits far better than no lag."""
    shared = np.flatnonzero(trunk.present & thigh.present)
    if len(shared) < _SHARED_S[0]:
        return 0
    first, second = (_changes(s)[shared[0] :][: _SHARED_S[1]] for s in (trunk, thigh))
    length = 1 << (2 * len(first)).bit_length()
    fits = np.fft.irfft(np.fft.rfft(first, length).conj() * np.fft.rfft(second, length))
    best = int(fits.argmax())
    usual = fits[np.arange(-_HARMLESS_LAG_S, _HARMLESS_LAG_S + 1)].max()
    least = _LEAST_CORRELATION * np.linalg.norm(first) * np.linalg.norm(second)
    lag_s = best if best < length / 2 else best - length
    matches = np.count_nonzero(first * np.roll(second, -lag_s) > _CLEAR_CHANGE_M_S2**2)
    return lag_s if fits[best] > max(least, 2 * usual) and matches >= _LEAST_MATCHES else 0


def _changes(sensor: Seconds) -> Floats:
    """Over two seconds, since a lag need not be whole."""
    movement = np.clip(sensor.deviation, MOVING_M_S2, _FULL_MOVEMENT_M_S2).astype(np.float64)
    return np.nan_to_num(movement[2:] - movement[:-2])
