"""Hypothesis strategies for signals."""

import numpy as np
from hypothesis import strategies as st

MISSING = (np.nan, np.inf, -np.inf, 1e300)


@st.composite
def signals(draw, channels=(1, 2, 3, 4, 7, 9, 13), min_size=1, holes=True):
    """Noise on an offset, (N, channels), with scattered missing values and perhaps a gap."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(min_size, 200)), draw(st.sampled_from(channels))
    values = random.normal(draw(st.sampled_from([0, 9.81, -50])), 3, shape)
    if holes:
        lost = random.random(shape) < draw(st.sampled_from([0, 0.003, 0.2]))
        values[lost] = random.choice(MISSING, lost.sum())
        start = draw(st.integers(0, shape[0]))
        values[start : start + draw(st.sampled_from([0, 0, 1, 30]))] = np.nan
    return values
