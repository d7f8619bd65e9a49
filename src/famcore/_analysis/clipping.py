"""Notices an accelerometer that reached the end of its range."""

import numpy as np

from famcore._checks import GRAVITY_M_S2, MAX_ACC_M_S2, Floats

# Just under the smallest range on sale, 1.5 g.
_LOWEST_RAIL_M_S2 = 1.4 * GRAVITY_M_S2
# Calibration moves the rails of a stated range a little.
_SHARE_OF_RANGE = 0.98
# A smooth peak may round to the same value twice, but not this often at the very extreme.
_MIN_REPEATS = 3


class Clipping:
    """Counts stored values at the stated range, or at an extreme that has a flat top."""

    def __init__(self, range_m_s2: float | None) -> None:
        self._range_m_s2 = range_m_s2
        # Each axis has two rails.
        self._extreme_m_s2 = np.zeros(6)
        self._hits = np.zeros(6, np.int64)
        self._repeats = np.zeros(6, np.int64)
        self._hits_at_range = 0

    def add(self, acc: Floats) -> None:
        flat = acc.ravel()
        places = np.flatnonzero((flat > _LOWEST_RAIL_M_S2) | (flat < -_LOWEST_RAIL_M_S2))
        places = places[np.abs(flat[places]) <= MAX_ACC_M_S2]
        sizes, rails = np.abs(flat[places]), places % 3 * 2 + (flat[places] < 0)
        if self._range_m_s2:
            self._hits_at_range += int(np.sum(sizes >= _SHARE_OF_RANGE * self._range_m_s2))
        for rail in np.unique(rails[sizes >= self._extreme_m_s2[rails]]):
            extreme = sizes[rails == rail].max()
            if extreme > self._extreme_m_s2[rail]:
                self._extreme_m_s2[rail], self._hits[rail], self._repeats[rail] = extreme, 0, 0
            hits = places[(rails == rail) & (sizes == extreme)]
            self._hits[rail] += len(hits)
            self._repeats[rail] += np.count_nonzero(np.diff(hits) == 3)

    def result(self) -> tuple[int, float] | None:
        """How many values were clipped, and at what size in m/s²."""
        if self._range_m_s2 and self._hits_at_range:
            return self._hits_at_range, self._range_m_s2
        clipped = self._repeats >= _MIN_REPEATS
        if not clipped.any():
            return None
        return int(self._hits[clipped].sum()), float(self._extreme_m_s2[clipped].min())
