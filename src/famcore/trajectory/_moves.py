"""Cuts a limb's motion into strides or gestures, and levels them."""

import numpy as np
from scipy.ndimage import median_filter

from famcore._arrays import Spans, count_in, mask_of, runs_over, spans_of, squares
from famcore._checks import Floats, Mask
from famcore.trajectory._limbs import Limb
from famcore.trajectory._samples import EvenSamples
from famcore.trajectory._velocity import Motion

# A stride runs from mid-stance to mid-stance, since a shank travels all through its stance.
_HALF_STANCE_S = 0.3
_HARMLESS_DAMAGE_S = 0.03
_OVERRULING_S = 0.1

# Drift in height is 1 to 3% of the path. The gentlest built ramp is 5%, and stairs are over 30%.
_LEVEL_SLOPE = 0.03
# A lever whose direction is 12° wrong adds this much for each metre of its length.
_LEVER_SLOPE = 0.15
_STEEPEST_LEVELLED = 1.5
_NEIGHBOURS = 5


def integrate(velocity: Floats, rate_hz: float) -> Floats:
    position = np.cumsum(velocity, axis=0)
    position -= 0.5 * velocity
    position -= position[0].copy()
    position /= rate_hz
    return position


def find_travel(samples: EvenSamples, motion: Motion, limb: Limb) -> tuple[Spans, Mask]:
    """The stretches from one rest to the next, however brief, and the rows that are unreliable."""
    rate_hz, count = samples.rate_hz, len(samples.acc)
    spans = spans_of(~motion.resting & samples.present)
    first, stop = spans.T
    rests = np.pad(motion.resting, 1)
    lasting = stop - first > limb.longest_move_s * rate_hz
    unheld = ~rests[first] & ~rests[stop + 1]
    doubtful = ~rests[first] | ~rests[stop + 1]
    doubtful |= count_in(samples.damaged, spans) > _HARMLESS_DAMAGE_S * rate_hz
    doubtful |= count_in(motion.overruled, spans + np.array([0, _OVERRULING_S * rate_hz])) > 0
    path_m = np.concatenate([[0], np.cumsum(np.sqrt(squares(motion.velocity)))]) / rate_hz
    sizeable = path_m[stop] - path_m[first] >= limb.smallest_move_m
    unreliable = mask_of(spans[lasting | unheld | (doubtful & sizeable)], count) | ~samples.present
    return spans[sizeable], unreliable


def widen(spans: Spans, samples: EvenSamples, motion: Motion) -> Spans:
    """Each span as its first and last row, grown into the rests on either side."""
    if not len(spans):
        return spans
    reach = round(_HALF_STANCE_S * samples.rate_hz)
    first, last = spans[:, 0], spans[:, 1] - 1
    middles = (last[:-1] + first[1:] + 1) // 2
    earliest = np.maximum(first - reach, [0, *middles])
    latest = np.minimum(last + reach, [*middles, len(motion.resting) - 1])
    rests = np.pad(motion.resting, 1)
    return np.column_stack(
        [np.where(rests[first], earliest, first), np.where(rests[last + 2], latest, last)]
    )


def join_pauses(spans: Spans, samples: EvenSamples, limb: Limb) -> Spans:
    moving = mask_of(spans, len(samples.acc))
    apart = runs_over(~moving, limb.longest_pause_s * samples.rate_hz) | ~samples.present
    if len(spans):
        apart[: spans[0, 0]] = apart[spans[-1, 1] :] = True
    return spans_of(~apart) if len(spans) else spans


def level(velocity: Floats, ends: Spans, limb: Limb) -> None:
    """Cancels the rise of each move that, like its neighbours, rises no more than drift would."""
    if not len(ends):
        return
    speed = np.sqrt(squares(velocity))
    rise, path = (np.cumsum(values)[ends] @ [-1, 1] for values in (velocity[:, 2], speed))
    slopes = rise / np.maximum(path, 1e-9)
    usual = median_filter(np.abs(slopes), _NEIGHBOURS, mode="mirror")
    drift = _LEVEL_SLOPE + _LEVER_SLOPE * limb.lever_m
    flat = (usual < drift) & (np.abs(slopes) < _STEEPEST_LEVELLED * drift)
    for (first, last), slope in zip(ends[flat].tolist(), slopes[flat].tolist(), strict=True):
        velocity[first + 1 : last + 1, 2] -= slope * speed[first + 1 : last + 1]
