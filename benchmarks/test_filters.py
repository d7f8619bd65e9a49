import numpy as np
import pytest
from scipy import signal

from famcore.filters import Butterworth

RATE_HZ = 50


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("minutes", [1, 60])
def test_butterworth_on_nine_channels(compare, minutes, order):
    samples = np.random.default_rng(0).normal(size=(minutes * 60 * RATE_HZ, 9))
    ours = Butterworth(RATE_HZ, 3, order=order)
    sections = signal.butter(order, 3, fs=RATE_HZ, output="sos")
    ratio = compare(
        f"Butterworth of order {order}, nine channels, {minutes} min, against sosfilt",
        lambda: ours.update_many(samples),
        lambda: signal.sosfilt(sections, samples, axis=0),
        at_least=5,
        items=len(samples),
        rounds=25,
    )
    assert ratio >= 5
