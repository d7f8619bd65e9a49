from collections.abc import Sequence

from numpy.typing import ArrayLike

from famcore._checks import Floats

class Resampler:
    """A run is the number of its first output and its values, (N, 3 * channels)."""

    def __init__(
        self,
        rate_hz: float,
        channels: Sequence[str],
        input_rate_hz: float = 0,
        origin_s: float | None = None,
    ) -> None: ...
    @property
    def faults(self) -> dict[str, int]: ...
    @property
    def next_output(self) -> int: ...
    def update_many(self, time_s: ArrayLike, values: ArrayLike) -> list[tuple[int, Floats]]: ...
    def flush(self) -> list[tuple[int, Floats]]: ...
