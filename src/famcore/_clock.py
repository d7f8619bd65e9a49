"""The even clock that files, limb paths and live devices share."""

from collections.abc import Mapping

import numpy as np

from famcore._checks import Floats
from famcore._core.resampler import Resampler
from famcore._errors import InputError

__all__ = ["Resampler", "describe_faults", "resample"]

_MAX_FILLED_SAMPLES = 50_000_000


def resample(
    time_s: Floats,
    channels: Mapping[str, Floats],
    rate_hz: float,
    *,
    input_rate_hz: float = 0,
    origin_s: float | None = None,
) -> dict[str, Floats]:
    """Whole (N, 3) channels at origin_s + k / rate_hz, with NaN in the gaps.

    The origin defaults to the first stamp. For streams, use a Resampler.
    """
    resampler = Resampler(rate_hz, list(channels), input_rate_hz, origin_s)
    runs = resampler.update_many(time_s, np.hstack(list(channels.values()))) + resampler.flush()
    if resampler.next_output - sum(len(values) for _, values in runs) > _MAX_FILLED_SAMPLES:
        raise InputError(
            f"the time stamps span {resampler.next_output / rate_hz:,.0f} s, mostly with no data; "
            "check their unit, or split the recording at its gaps"
        )
    even = np.full((len(channels), resampler.next_output, 3), np.nan)
    for first, values in runs:
        even[:, first : first + len(values)] = values.reshape(len(values), -1, 3).swapaxes(0, 1)
    return dict(zip(channels, even, strict=True))


def describe_faults(resampler: Resampler) -> list[str]:
    """What was wrong with the stamps so far, and what was done about it."""
    wording = {
        "dropped": "samples that went back over time already covered were left out: {:,}",
        "strays": "lone time stamps far from their neighbours were ignored: {:,}",
        "resets": "the clock was set back ({:,}×); the samples were taken to carry on unbroken, "
        "so later clock times may be wrong",
    }
    return [wording[fault].format(count) for fault, count in resampler.faults.items() if count]
