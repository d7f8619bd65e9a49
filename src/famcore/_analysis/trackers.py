"""The Tracker, as analyze uses it."""

from collections.abc import Sequence

from famcore._sensors import Sensor
from famcore._tracker import Tracker, _describe
from famcore._tracker_setup import Settings, check_setup

# The bits of fam_doubt for acceleration that looks too small or too large.
_ACC_UNIT_DOUBTS = 1 | 2


class QuietTracker(Tracker):
    """Keeps its warnings in its provenance, so that each is given once and reaches the report."""

    def __init__(
        self,
        rate_hz: float,
        sensors: Sequence[Sensor],
        method: str = "adaptive",
        settings: Settings | None = None,
        *,
        units_are_right: bool = False,
    ) -> None:
        self._ignored_doubts = _ACC_UNIT_DOUBTS if units_are_right else 0
        self._begin(check_setup(rate_hz, sensors, method, settings))

    def _warn_of(self, doubts: int) -> None:
        self._provenance = _describe(self._setup, self._doubts() & ~self._ignored_doubts)
