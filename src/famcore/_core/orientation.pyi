from numpy.typing import ArrayLike

from famcore._checks import Floats

RATES_HZ: tuple[float, float]
FASTEST_RAD_S: int

def is_gravity(size_m_s2: float) -> bool: ...
def warn_of_gravity(size_m_s2: float) -> None: ...
def warn_of_degrees() -> None: ...

class Filter:
    def __init__(self, *settings: float) -> None: ...
    def reset(self) -> None: ...
    def update(
        self,
        acc: ArrayLike,
        gyr: ArrayLike,
        mag: ArrayLike | None = None,
        *,
        dt: float | None = None,
    ) -> Floats: ...
    def update_many(
        self,
        acc: ArrayLike,
        gyr: ArrayLike,
        mag: ArrayLike | None = None,
        *,
        dt: ArrayLike | None = None,
    ) -> Floats: ...

class Madgwick(Filter): ...
class Mahony(Filter): ...

class Adaptive(Filter):
    @property
    def gyr_bias(self) -> Floats: ...

def smooth(
    rate_hz: float, acc: ArrayLike, gyr: ArrayLike, mag: ArrayLike | None, dt: ArrayLike | None
) -> Floats | None: ...
